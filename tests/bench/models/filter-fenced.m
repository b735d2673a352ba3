-- filter-fenced.lock under total store order for Rumur, state for state the same as filter-fenced.pml.  Edit N.
const N: 4;
type Id: 0 .. N - 1;
     Place: enum { Remainder, SetVictim, Fence, Scan, Check, Raise, Critical };
     -- 0 is an empty slot, 1 + v is level[i] := v, and N + l is victim[l] := i.
     Write: 0 .. 2 * N - 1;
var level, victim, l, k: array [Id] of Id;
    buffer: array [Id] of array [0 .. 2] of Write;
    at: array [Id] of Place;

procedure store(i: Id; write: Write);
begin buffer[i][buffer[i][0] = 0 ? 0 : (buffer[i][1] = 0 ? 1 : 2)] := write; end;

procedure restart(i: Id);
begin k[i] := i = 0 ? 1 : 0; at[i] := Scan; end;

procedure advance(i: Id);
var next: 0 .. N + 1;
begin
  next := k[i] + 1 = i ? k[i] + 2 : k[i] + 1;
  if next < N then k[i] := next; at[i] := Scan;
  elsif l[i] + 1 < N then k[i] := 0; l[i] := l[i] + 1; at[i] := Raise;
  else k[i] := 0; l[i] := 0; at[i] := Critical;
  end;
end;

startstate begin
  for i: Id do level[i] := 0; victim[i] := 0; l[i] := 0; k[i] := 0; clear buffer[i]; at[i] := Remainder; end;
end;

ruleset i: Id do
  rule "step" at[i] != Fence | buffer[i][0] = 0 ==> begin
    switch at[i]
    case Remainder: l[i] := 1; store(i, 2); at[i] := SetVictim;
    case SetVictim: store(i, N + l[i]); at[i] := Fence;
    case Fence: restart(i);
    case Scan: if level[k[i]] >= l[i] then at[i] := Check; else advance(i); end;
    case Check: if victim[l[i]] = i then restart(i); else advance(i); end;
    case Raise: store(i, 1 + l[i]); at[i] := SetVictim;
    case Critical: store(i, 1); at[i] := Remainder;
    end;
  end;

  rule "flush" buffer[i][0] != 0 ==> begin
    if buffer[i][0] <= N then level[i] := buffer[i][0] - 1; else victim[buffer[i][0] - N] := i; end;
    buffer[i][0] := buffer[i][1]; buffer[i][1] := buffer[i][2]; buffer[i][2] := 0;
  end;
end;

invariant "mutual exclusion"
  forall a: Id do forall b: Id do a = b | at[a] != Critical | at[b] != Critical end end;
