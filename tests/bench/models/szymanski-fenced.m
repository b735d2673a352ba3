-- szymanski-fenced.lock under total store order for Rumur, state for state the same as
-- szymanski-fenced.pml, which says why a store buffer is a set of bits.  Edit N.
const N: 5;
      Write2: 1; Write4: 2; Write0: 4; Write1: 8; Write3: 16;
type Id: 0 .. N - 1;
     Place: enum { Remainder, DoorFence, Door, Enter, LookFence, Look, StepBack, Wait, Close, Lower, Critical,
                   Higher, Reread, Release };
     -- Write3 is always alone.
     Writes: 0 .. Write3;
var flag: array [Id] of 0 .. 4;
    buffer: array [Id] of Writes;
    k: array [Id] of Id;
    at: array [Id] of Place;

procedure go(i: Id; place: Place; other: Id);
begin at[i] := place; k[i] := other; end;

procedure store(i: Id; write: Writes);
begin buffer[i] := buffer[i] + write; end;

procedure flush(i: Id; write: Writes; value: 0 .. 4);
begin buffer[i] := buffer[i] - write; flag[i] := value; end;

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
  for i: Id do flag[i] := 0; buffer[i] := 0; go(i, Remainder, 0); end;
end;

ruleset i: Id do
  rule "step" buffer[i] = 0 | (at[i] != DoorFence & at[i] != LookFence) ==> begin
    switch at[i]
    case Remainder: store(i, Write1); at[i] := DoorFence;
    case DoorFence: at[i] := Door;
    case Door: if flag[k[i]] < 3 then if k[i] + 1 < N then k[i] := k[i] + 1; else go(i, Enter, 0); end; end;
    case Enter: store(i, Write3); at[i] := LookFence;
    case LookFence: go(i, Look, i = 0 ? 1 : 0);
    case Look:
      if flag[k[i]] = 1 then go(i, StepBack, 0); elsif next(i) < N then k[i] := next(i); else go(i, Close, 0); end;
    case StepBack: store(i, Write2); go(i, Wait, i = 0 ? 1 : 0);
    case Wait:
      if flag[k[i]] = 4 then go(i, Close, 0); elsif next(i) < N then k[i] := next(i); else k[i] := i = 0 ? 1 : 0; end;
    case Close: store(i, Write4); await_lower(i, 0);
    case Lower: if flag[k[i]] < 2 then await_lower(i, k[i] + 1); end;
    case Critical: if i + 1 < N then read_higher(i, i + 1); else store(i, Write0); at[i] := Remainder; end;
    case Higher, Reread: read_higher(i, k[i]);
    case Release: store(i, Write0); at[i] := Remainder;
    end;
  end;

  -- The remainder by a bit is the bits below it, which are the older writes.
  rule "flush" buffer[i] != 0 ==> begin
    if buffer[i] % Write4 != 0 then flush(i, Write2, 2);
    elsif buffer[i] % Write0 != 0 then flush(i, Write4, 4);
    elsif buffer[i] % Write1 != 0 then flush(i, Write0, 0);
    elsif buffer[i] = Write1 then flush(i, Write1, 1);
    else flush(i, Write3, 3);
    end;
  end;
end;

invariant "mutual exclusion"
  forall a: Id do forall b: Id do a = b | at[a] != Critical | at[b] != Critical end end;
