// Expect: --lock go_in --unlock go_out --first-id 1 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
int wants[3], last;
void go_in(short id) { wants[id] = 1; last = id; while (wants[3 - id] && last == id); }
void go_out(short id) { wants[id] = 0; }
