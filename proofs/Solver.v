(** Algorithms 1 and 2, shaped like crc_ref/elimination.py.

    It eliminates in the order of [V]. Where the reference enforces arc consistency everywhere, this
    revises only the arcs at the variable whose turn it is. *)

From Coq Require Import Arith Bool List.
Require Import Statements.

(** The same function, with its first [n] answers worked out once. *)
Definition look_up {A} (table : list A) (f : nat -> A) i :=
  match nth_error table i with Some answer => answer | None => f i end.
Definition remember {A} n (f : nat -> A) := look_up (map f (seq 0 n)) f.

(** The same problem, as matrices. *)
Definition tabulate d P :=
  let n := S (list_max (V P)) in {|
  V := V P;
  D := remember n (fun i => remember d (D P i));
  c := remember n (fun i => remember n (fun j => remember d (fun a => remember d (c P i j a)))) |}.

Definition keep (test : nat -> nat -> bool) P :=
  {| V := V P; D i a := D P i a && test i a; c := c P |}.
Definition others x P := remove Nat.eq_dec x (V P).

(** Remove the values of [x] that lack a support, and then those of the others that lack one in [x]. *)
Definition revise_itself d x P :=
  keep (fun i v => negb (i =? x) ||
    forallb (fun j => some_value d (fun a => c P j x a v)) (others x P)) P.
Definition revise_others d x P :=
  keep (fun i a => (i =? x) || some_value d (fun v => D P x v && c P i x a v)) P.
Definition revise d x P := revise_others d x (tabulate d (revise_itself d x P)).

Definition choice d x P (s : assignment) :=
  find (fun v => D P x v && forallb (fun i => c P i x (s i) v) (others x P)) (seq 0 d).

Fixpoint solve_by (order : list nat) d P : option assignment :=
  match order with
  | nil => Some (fun _ => 0)
  | x :: later =>
    let P := revise d x P in
    match solve_by later d (tabulate d (eliminate d x P)) with
    | Some s => option_map (extend s x) (choice d x P s)
    | None => None
    end
  end.

Definition solve d P := solve_by (V P) d P.
