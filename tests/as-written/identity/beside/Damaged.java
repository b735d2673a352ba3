class Damaged { int int; }
