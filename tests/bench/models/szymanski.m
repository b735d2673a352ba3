-- cases/szymanski.lock for Rumur, state for state the same as szymanski.pml.  Edit N.
const N: 6;
type Id: 0 .. N - 1;
     Place: enum { Remainder, Door, Enter, Look, StepBack, Wait, Close, Lower, Critical, Higher, Reread, Release };
var flag: array [Id] of 0 .. 4;
    k: array [Id] of Id;
    at: array [Id] of Place;

procedure go(i: Id; place: Place; other: Id);
begin at[i] := place; k[i] := other; end;

function next(i: Id): 0 .. N + 1;
begin return k[i] + 1 = i ? k[i] + 2 : k[i] + 1; end;

procedure await_lower(i: Id; other: Id);
begin if other < i then go(i, Lower, other); else go(i, Critical, 0); end; end;

procedure read_higher(i: Id; other: Id);
begin
  if flag[other] = 2 | flag[other] = 3 then go(i, Reread, other);
  elsif other + 1 < N then go(i, Higher, other + 1);
  else go(i, Release, 0);
  end;
end;

startstate begin
  for i: Id do flag[i] := 0; go(i, Remainder, 0); end;
end;

ruleset i: Id do rule begin
  switch at[i]
  case Remainder: flag[i] := 1; at[i] := Door;
  case Door: if flag[k[i]] < 3 then if k[i] + 1 < N then k[i] := k[i] + 1; else go(i, Enter, 0); end; end;
  case Enter: flag[i] := 3; go(i, Look, i = 0 ? 1 : 0);
  case Look:
    if flag[k[i]] = 1 then go(i, StepBack, 0); elsif next(i) < N then k[i] := next(i); else go(i, Close, 0); end;
  case StepBack: flag[i] := 2; go(i, Wait, i = 0 ? 1 : 0);
  case Wait:
    if flag[k[i]] = 4 then go(i, Close, 0); elsif next(i) < N then k[i] := next(i); else k[i] := i = 0 ? 1 : 0; end;
  case Close: flag[i] := 4; await_lower(i, 0);
  case Lower: if flag[k[i]] < 2 then await_lower(i, k[i] + 1); end;
  case Critical: if i + 1 < N then read_higher(i, i + 1); else flag[i] := 0; at[i] := Remainder; end;
  case Higher, Reread: read_higher(i, k[i]);
  case Release: flag[i] := 0; at[i] := Remainder;
  end;
end; end;

invariant "mutual exclusion"
  forall a: Id do forall b: Id do a = b | at[a] != Critical | at[b] != Critical end end;
