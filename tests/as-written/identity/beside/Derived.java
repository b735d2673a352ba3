// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: `Gone` was not found
class Derived extends Inherited {}
