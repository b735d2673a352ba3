-- cases/bakery.lock for Rumur, state for state the same as bakery.pml, which says how labels are
-- kept by their order.  Edit N.
const N: 4;
type Id: 0 .. N - 1;
     Label: 0 .. 2 * N + 1;
     Place: enum { Remainder, Max, Take, Flag, Theirs, Mine, Critical };
var label, held: array [Id] of Label;
    flag: array [Id] of boolean;
    k: array [Id] of Id;
    at: array [Id] of Place;

procedure shift(above: Label; change: -1 .. 1);
begin
  for j: Id do
    if label[j] > above then label[j] := label[j] + change; end;
    if held[j] > above then held[j] := held[j] + change; end;
  end;
end;

-- Overwrites a label, and closes the gap if that was the last use of its value.
procedure assign(var place: Label; value: Label);
var dropped: Label;
begin
  dropped := place; place := value;
  if dropped != 0 & forall j: Id do label[j] != dropped & held[j] != dropped end then shift(dropped, -1); end;
end;

procedure read_for_max(i: Id);
begin if label[k[i]] > held[i] then assign(held[i], label[k[i]]); end; end;

procedure increase(i: Id);
begin assign(held[i], held[i] + 1); k[i] := 0; at[i] := Take; end;

procedure restart(i: Id);
begin k[i] := i = 0 ? 1 : 0; at[i] := Flag; end;

procedure advance(i: Id);
var next: 0 .. N + 1;
begin
  next := k[i] + 1 = i ? k[i] + 2 : k[i] + 1;
  if next < N then k[i] := next; at[i] := Flag; else k[i] := 0; at[i] := Critical; end;
end;

startstate begin
  for i: Id do label[i] := 0; held[i] := 0; flag[i] := false; k[i] := 0; at[i] := Remainder; end;
end;

ruleset i: Id do
  rule "step" begin
    switch at[i]
    case Remainder: flag[i] := true; at[i] := Max;
    case Max: read_for_max(i); if k[i] + 1 < N then k[i] := k[i] + 1; else increase(i); end;
    case Take: assign(label[i], held[i]); held[i] := 0; restart(i);
    case Flag: if flag[k[i]] then at[i] := Theirs; else advance(i); end;
    case Theirs: held[i] := label[k[i]]; at[i] := Mine;
    case Mine:
      if held[i] < label[i] | (held[i] = label[i] & k[i] < i) then restart(i); else advance(i); end;
      assign(held[i], 0);
    case Critical: flag[i] := false; at[i] := Remainder;
    end;
  end;

  rule "the new label falls below the next" at[i] = Max & k[i] = N - 1 ==> begin
    read_for_max(i); shift(held[i], 1); increase(i);
  end;
end;

invariant "mutual exclusion"
  forall a: Id do forall b: Id do a = b | at[a] != Critical | at[b] != Critical end end;
