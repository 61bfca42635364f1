(** The solver is sound and complete. *)

From Coq Require Import Arith Bool Lia List.
Require Import Statements Medians Elimination Solver.

Lemma remember_same {A} n (f : nat -> A) i : remember n f i = f i.
Proof.
  unfold remember, look_up. rewrite nth_error_map.
  destruct (nth_error (seq 0 n) i) as [k |] eqn:E; auto.
  assert (i < n) by (rewrite <- (seq_length n 0); apply nth_error_Some; congruence).
  apply nth_error_nth with (d := 0) in E. rewrite seq_nth in E by auto. now subst.
Qed.

Lemma tabulated_D d P i a : D (tabulate d P) i a = D P i a.
Proof. cbn [D tabulate]. now rewrite !remember_same. Qed.

Lemma tabulated_c d P i j a b : c (tabulate d P) i j a b = c P i j a b.
Proof. cbn [c tabulate]. now rewrite !remember_same. Qed.

(** [Q] is [P], perhaps without some values that no solution has. *)
Definition narrows d P Q :=
  V Q = V P /\ (forall i j a b, c Q i j a b = c P i j a b) /\
  forall s, solves d Q s <-> solves d P s.

Lemma narrows_twice d P Q R : narrows d P Q -> narrows d Q R -> narrows d P R.
Proof.
  intros (? & ? & PQ) (? & ? & QR). split; [| split]; try congruence.
  intros s. now rewrite QR.
Qed.

Lemma narrows_keeps d P Q :
  narrows d P Q -> well_formed P /\ all_closed P -> well_formed Q /\ all_closed Q.
Proof.
  intros (sameV & same & _). unfold well_formed, all_closed, median_closed, pair_of.
  rewrite sameV. now setoid_rewrite same.
Qed.

Lemma tabulate_narrows d P : narrows d P (tabulate d P).
Proof.
  split; [| split]; auto using tabulated_c. intros s. unfold solves, in_domain.
  setoid_rewrite tabulated_D. now setoid_rewrite tabulated_c.
Qed.

Lemma keep_narrows d P (test : nat -> nat -> bool) :
  (forall s i, solves d P s -> In i (V P) -> test i (s i)) -> narrows d P (keep test P).
Proof.
  intros harmless. split; [| split]; auto. intros s.
  split; intros S; pose proof S as (domains & ?); split; auto; intros i I;
    destruct (domains i I) as (? & allowed); split; auto.
  - now apply both in allowed.
  - apply both. auto.
Qed.

Lemma for_all (test : nat -> bool) all : forallb test all <-> forall i, In i all -> test i.
Proof. apply forallb_forall. Qed.

Lemma revise_narrows d x P : In x (V P) -> narrows d P (revise d x P).
Proof.
  intros X. apply (narrows_twice _ _ (tabulate d (revise_itself d x P))).
  - eapply narrows_twice; [| apply tabulate_narrows].
    apply keep_narrows. intros s i (domains & constraints) _.
    destruct (Nat.eqb_spec i x) as [-> |]; [| easy].
    apply for_all. intros j (? & ?)%in_remove. apply some_value_iff. exists (s j).
    split; [now apply domains | now apply constraints].
  - apply keep_narrows. intros s i (domains & constraints) I.
    destruct (Nat.eqb_spec i x); [easy |].
    apply some_value_iff. exists (s x). rewrite both. destruct (domains x X).
    repeat split; auto. now apply constraints.
Qed.

Lemma revised_D d x P i a : D (revise d x P) i a <-> D (revise_itself d x P) i a /\
  (i = x \/ exists v, v < d /\ D (revise_itself d x P) x v /\ c P i x a v).
Proof.
  unfold revise. change (c P) with (c (revise_itself d x P)).
  generalize (revise_itself d x P) as Q. intros Q.
  unfold revise_others. cbn [D keep]. rewrite both, tabulated_D.
  destruct (Nat.eqb_spec i x); cbn [orb]; [unfold is_true; tauto |].
  rewrite some_value_iff. setoid_rewrite both.
  setoid_rewrite tabulated_D. setoid_rewrite tabulated_c. tauto.
Qed.

Lemma revise_supports d x P : In x (V P) -> supported_around d (revise d x P) x.
Proof.
  intros X i (I & _ & ?). destruct (revise_narrows d x P X) as (_ & same & _).
  unfold column. setoid_rewrite same. split.
  - intros v (_ & ((_ & supported)%both & _)%revised_D).
    rewrite Nat.eqb_refl in supported. cbn [negb orb] in supported. rewrite for_all in supported.
    destruct (proj1 (some_value_iff _ _) (supported i (in_in_remove _ _ H I))) as (a & _ & ?). eauto.
  - intros a (_ & (_ & [? | (v & ? & ? & ?)])%revised_D); [easy |].
    exists v. repeat split; auto. apply revised_D. auto.
Qed.

Lemma choice_fits d x P s :
  match choice d x P s with Some v => fits d P x s v | None => forall v, ~ fits d P x s v end.
Proof.
  destruct (choice d x P s) as [v |] eqn:found.
  - apply find_some in found as (?%in_seq & (? & fit)%both).
    split; [split; [lia | auto] | now apply for_all].
  - intros v ((? & ?) & fit). apply find_none with (x := v) in found; [| apply in_seq; lia].
    apply not_true_iff_false in found. apply found, both. split; auto. now apply for_all.
Qed.

Definition answers d P (answer : option assignment) :=
  match answer with Some s => solves d P s | None => forall s, ~ solves d P s end.

Lemma answers_narrowed d P Q answer : narrows d P Q -> answers d Q answer -> answers d P answer.
Proof. intros (_ & _ & same). destruct answer; simpl; now setoid_rewrite same. Qed.

Lemma solve_by_answers d order : forall P,
  V P = order -> well_formed P /\ all_closed P -> answers d P (solve_by order d P).
Proof.
  induction order as [| x later IH]; intros P vars good.
  { unfold answers, solve_by, solves, pair_of. rewrite vars. now split. }
  assert (X : In x (V P)) by (rewrite vars; now left).
  pose proof (revise_narrows d x P X) as N. pose proof (revise_supports d x P X) as supported.
  apply (answers_narrowed _ _ _ _ N). destruct (narrows_keeps _ _ _ N good) as (WF & M).
  cbn [solve_by]. change (V P) with (V (revise d x P)) in X, vars.
  set (Q := revise d x P) in *. clearbody Q.
  assert (rest : answers d (eliminate d x Q) (solve_by later d (tabulate d (eliminate d x Q)))).
  { apply (answers_narrowed _ _ _ _ (tabulate_narrows _ _)), IH.
    - destruct WF as (distinct & _). cbn [V tabulate eliminate]. rewrite vars in *.
      rewrite remove_cons. apply notin_remove. now inversion distinct.
    - apply (narrows_keeps _ _ _ (tabulate_narrows d _)).
      auto using eliminate_well_formed, eliminate_closed. }
  destruct (solve_by later d _) as [s |].
  - pose proof (choice_fits d x Q s) as fit. destruct (choice d x Q s) as [v |].
    + now apply fitting_value_extends.
    + intros t (domains & _). destruct (some_value_fits d Q x s) as (v & ?); eauto.
      now apply (fit v).
  - intros t ?. now apply (rest t), projection_solves.
Qed.

Theorem solver : sound_and_complete solve.
Proof. intros d P ? ?. apply solve_by_answers; eauto using crc_all_closed. Qed.
