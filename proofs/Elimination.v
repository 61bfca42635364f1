(** Theorem 1: eliminating a variable keeps exactly the projections of the solutions. *)

From Coq Require Import Arith Bool Lia List.
Require Import Statements Medians.

(** Convex sets that meet two by two all meet. Each holds two of three points, and so their median. *)
Lemma helly (values : nat -> Prop) (sets : nat -> nat -> Prop) (all : list nat) :
  (forall i u v w, In i all -> sets i u -> sets i w -> values v -> between u v w -> sets i v) ->
  (forall i j, In i all -> In j all -> exists v, values v /\ sets i v /\ sets j v) ->
  (exists v, values v) -> exists v, values v /\ forall i, In i all -> sets i v.
Proof.
  intros convex pairs (v0 & ?).
  assert (two_and_some : forall some, incl some all -> forall i j, In i all -> In j all ->
    exists v, values v /\ forall k, In k (i :: j :: some) -> sets k v).
  { induction some as [| k some IH]; intros I i j Hi Hj.
    - destruct (pairs i j) as (v & ? & ? & ?); auto.
      exists v. split; auto. now intros ? [<- | [<- | []]].
    - apply incl_cons_inv in I as (Hk & I).
      destruct (IH I i j) as (u & ? & U), (IH I i k) as (v & ? & V), (IH I j k) as (w & ? & W); auto.
      assert (values (median u v w)) by now apply median_keeps.
      exists (median u v w). split; auto. simpl in U, V, W.
      intros m [<- | [<- | [<- | ?]]];
        [apply (convex _ u _ v) | apply (convex _ u _ w) | apply (convex _ v _ w)
        | apply (convex _ u _ v)]; auto; unfold between, median; lia. }
  destruct all as [| i rest]; [now exists v0 |].
  destruct (two_and_some rest (incl_tl i (incl_refl _)) i i) as (v & ? & V); try now left.
  exists v. split; auto. intros k ?. apply V. now right.
Qed.

Definition all_closed P := forall i j, pair_of P i j -> median_closed (c P i j).

Lemma crc_all_closed d P : all_crc d P -> all_closed P.
Proof. intros C i j ij. destruct (C i j ij). now apply (crc_closed d). Qed.

Lemma in_rest d x P i : In i (V (eliminate d x P)) <-> In i (V P) /\ i <> x.
Proof. split; [apply in_remove | intros []; now apply in_in_remove]. Qed.

Lemma rest_pair d x P i j : In x (V P) -> pair_of (eliminate d x P) i j ->
  pair_of P i j /\ pair_of P i x /\ pair_of P x j.
Proof. intros ? ((? & ?)%in_rest & (? & ?)%in_rest & ?). unfold pair_of. auto 10. Qed.

Lemma pair_swapped P i j : pair_of P i j -> pair_of P j i.
Proof. intros (? & ? & ?). repeat split; auto. Qed.

Lemma eliminated_iff d x P i j a b : c (eliminate d x P) i j a b <->
  c P i j a b /\ exists v, in_domain d P x v /\ c P i x a v /\ c P x j v b.
Proof.
  simpl. unfold intersect, in_domain. rewrite both, compose_iff. setoid_rewrite both. firstorder.
Qed.

Lemma extend_here s x v : extend s x v x = v.
Proof. unfold extend. now rewrite Nat.eqb_refl. Qed.

Lemma extend_elsewhere s x v i : i <> x -> extend s x v i = s i.
Proof. unfold extend. now intros ->%Nat.eqb_neq. Qed.

Lemma projection_solves d P x s : In x (V P) -> solves d P s -> solves d (eliminate d x P) s.
Proof.
  intros X (domains & constraints). split.
  - intros i (? & _)%in_rest. now apply domains.
  - intros i j (? & ? & ?)%rest_pair; auto. apply eliminated_iff.
    split; auto. exists (s x). auto.
Qed.

(** What a variable may take, given the others: Algorithm 2, lines 8 to 10. *)
Definition fits d P x (s : assignment) v :=
  in_domain d P x v /\ forall i, In i (V (eliminate d x P)) -> c P i x (s i) v.

Lemma fitting_value_extends d P x s v : well_formed P -> In x (V P) ->
  solves d (eliminate d x P) s -> fits d P x s v -> solves d P (extend s x v).
Proof.
  intros (_ & symmetric) X (domains & constraints) (? & fit). split.
  - intros i ?. destruct (Nat.eq_dec i x) as [-> |]; [now rewrite extend_here |].
    rewrite extend_elsewhere by auto. now apply domains, in_rest.
  - intros i j ij. pose proof ij as (? & ? & ?).
    destruct (Nat.eq_dec i x) as [-> |], (Nat.eq_dec j x) as [-> |]; try easy;
      rewrite ?extend_here, !extend_elsewhere by auto.
    + rewrite symmetric by auto. now apply fit, in_rest.
    + now apply fit, in_rest.
    + apply (eliminated_iff d x), constraints. repeat split; auto; now apply in_rest.
Qed.

(** As much of arc consistency as is needed: only the arcs at [x]. *)
Definition supported_around d P x :=
  forall i, pair_of P i x ->
    (forall v, in_domain d P x v -> column (c P i x) v) /\
    (forall a, in_domain d P i a -> exists v, in_domain d P x v /\ c P i x a v).

Lemma some_value_fits d P x s : well_formed P -> all_closed P -> In x (V P) ->
  supported_around d P x -> (exists v, in_domain d P x v) ->
  solves d (eliminate d x P) s -> exists v, fits d P x s v.
Proof.
  intros (_ & symmetric) M X supported ? (domains & constraints).
  assert (to_x : forall i, In i (V (eliminate d x P)) -> pair_of P i x)
    by (intros i (? & ?)%in_rest; now repeat split).
  apply (helly (in_domain d P x) (fun i => c P i x (s i))); auto.
  - intros i u v w ix%to_x ? ? ? ?. apply (convex_between _ _ u v w); auto using closed_convex.
    now apply supported.
  - intros i j Hi Hj. destruct (Nat.eq_dec i j) as [<- |].
    + destruct (proj2 (supported i (to_x i Hi)) (s i) (domains i Hi)) as (v & ? & ?). eauto.
    + assert (ij : pair_of (eliminate d x P) i j) by now repeat split.
      apply constraints, eliminated_iff in ij as (_ & v & ? & ? & ?).
      exists v. rewrite (symmetric j x) by auto. auto.
Qed.

Lemma solves_only_reads_its_variables d P (s t : assignment) :
  (forall i, In i (V P) -> s i = t i) -> solves d P s -> solves d P t.
Proof.
  intros same (domains & constraints). split.
  - intros i ?. rewrite <- same; auto.
  - intros i j ij. pose proof ij as (? & ? & _). rewrite <- !same; auto.
Qed.

Theorem elimination : theorem_1.
Proof.
  intros d P x WF C AC X ? s. split.
  - intros S. destruct (some_value_fits d P x s) as (v & ?); eauto using crc_all_closed.
    + intros i ix. split; [| eauto]. intros v Hv.
      destruct (AC x i v (pair_swapped _ _ _ ix) Hv) as (a & _ & ?).
      exists a. now rewrite (proj2 WF).
    + exists v. now apply fitting_value_extends.
  - intros (v & S). apply (solves_only_reads_its_variables _ _ (extend s x v)).
    + intros i (_ & ?)%in_rest. now apply extend_elsewhere.
    + now apply projection_solves.
Qed.

Lemma eliminate_closed d x P : In x (V P) -> all_closed P -> all_closed (eliminate d x P).
Proof.
  intros X M i j (? & ix & ?)%rest_pair; auto.
  apply intersect_closed, compose_closed; auto.
  apply (intersect_closed (c P i x) (fun _ => D P x)); auto.
  intros ? ? ? ? ? ?. apply (median_keeps (D P x)).
Qed.

Lemma NoDup_rest x (all : list nat) : NoDup all -> NoDup (remove Nat.eq_dec x all).
Proof.
  induction 1 as [| i rest ? ? IH]; simpl; [constructor |].
  destruct (Nat.eq_dec x i); auto. constructor; auto. now intros (? & _)%in_remove.
Qed.

Lemma eliminate_well_formed d x P : In x (V P) -> well_formed P -> well_formed (eliminate d x P).
Proof.
  intros X (? & symmetric). split; [now apply NoDup_rest |].
  intros i j a b (ij & ix & xj)%rest_pair; auto. apply eq_true_iff_eq.
  change (c (eliminate d x P) i j a b <-> c (eliminate d x P) j i b a).
  rewrite !eliminated_iff, (symmetric i j) by auto.
  split; intros (? & v & ? & ? & ?); split; auto; exists v;
    [rewrite <- (symmetric x j), <- (symmetric i x) | rewrite (symmetric x j), (symmetric i x)];
    auto.
Qed.
