(** The proved solver as OCaml, for oracle.ml. Numbers stay Coq's own. *)

From Coq Require Import Extraction ExtrOcamlBasic.
Require Import Solver.

Extraction "build/proved.ml" solve.
