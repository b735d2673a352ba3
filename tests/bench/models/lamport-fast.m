-- cases/lamport-fast.lock for Rumur, state for state the same as lamport-fast.pml.  Edit N.
const N: 5;
      Nobody: N;
type Id: 0 .. N - 1;
     Place: enum { Remainder, SetX, TestY, BackOff, Wait, Retry, SetY, TestX, Slow, Scan, RetestY, Lost, Critical,
                   Release };
var b: array [Id] of boolean;
    x: Id;
    y: 0 .. Nobody;
    k: array [Id] of Id;
    at: array [Id] of Place;

startstate begin
  x := 0; y := Nobody;
  for i: Id do b[i] := false; k[i] := 0; at[i] := Remainder; end;
end;

ruleset i: Id do rule begin
  switch at[i]
  case Remainder, Retry: b[i] := true; at[i] := SetX;
  case SetX: x := i; at[i] := TestY;
  case TestY: at[i] := y = Nobody ? SetY : BackOff;
  case BackOff: b[i] := false; at[i] := Wait;
  case Wait, Lost: if y = Nobody then at[i] := Retry; end;
  case SetY: y := i; at[i] := TestX;
  case TestX: at[i] := x = i ? Critical : Slow;
  case Slow: b[i] := false; at[i] := Scan;
  case Scan: if !b[k[i]] then if k[i] + 1 < N then k[i] := k[i] + 1; else k[i] := 0; at[i] := RetestY; end; end;
  case RetestY: at[i] := y = i ? Critical : Lost;
  case Critical: y := Nobody; at[i] := Release;
  case Release: b[i] := false; at[i] := Remainder;
  end;
end; end;

invariant "mutual exclusion"
  forall a: Id do forall b: Id do a = b | at[a] != Critical | at[b] != Critical end end;
