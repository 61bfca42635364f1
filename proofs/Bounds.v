(** The facts behind crc_fast: the valley formula, and propagation on bounds. *)

From Coq Require Import Arith Bool Lia.
Require Import Statements Medians.

Theorem valley : the_valley_formula.
Proof.
  intros d R S a l u suffix prefix W M%(crc_closed d S W) image ? (v & Hl)
    ((below & ? & Hs) & least_below) ((above & ? & Hp) & least_above).
  assert (no_less : forall b v, l <= b <= u -> S b v -> max suffix prefix <= v).
  { intros b w [] ?. apply Nat.max_lub; [apply least_below | apply least_above]; eauto. }
  split.
  - enough (exists b, l <= b <= u /\ S b (max suffix prefix)) as (b & ? & Hb).
    { apply compose_iff. exists b. rewrite image. split; auto. apply (W _ _ Hb). }
    destruct (le_dec below u); [| destruct (le_dec l above)].
    + exists below. pose proof (no_less below suffix). rewrite max_l; intuition lia.
    + exists above. pose proof (no_less above prefix). rewrite max_r; intuition lia.
    + exists l. split; [lia |]. assert (max suffix prefix <= v) by (apply (no_less l); auto).
      by_median M Hs Hp Hl.
  - intros w (b & _ & ?%image & ?)%compose_iff. eauto.
Qed.

Lemma holds_or_not s p : holds s p \/ ~ holds s p.
Proof. destruct p; simpl; lia. Qed.

(** A forbidden pair has an empty row, an empty column or an empty quadrant, and each is a clause. *)
Theorem links : crc_is_clauses_on_bounds.
Proof.
  intros d R W M%(crc_closed d R W).
  set (point := fun a b x : nat => if x =? 0 then a else b).
  exists (fun p q => forall a b, R a b -> holds (point a b) p \/ holds (point a b) q).
  intros a b. split; [intros ? p q C; now apply C |]. intros all.
  destruct (true_or_not (R a b)) as [| forbidden]; auto. exfalso.
  assert (beyond : forall p q, ~ holds (point a b) p /\ ~ holds (point a b) q ->
    (forall a b, R a b -> ~ holds (point a b) p -> ~ holds (point a b) q -> False) -> False).
  { intros p q [] none. destruct (all p q); auto. intros a' b' H'.
    destruct (holds_or_not (point a' b') p), (holds_or_not (point a' b') q); auto.
    now destruct (none a' b'). }
  apply (beyond (Below 0 a) (AtLeast 0 (S a))); cbn; [lia | intros a0 b0 in_row ? ?].
  apply (beyond (Below 1 b) (AtLeast 1 (S b))); cbn; [lia | intros a5 b5 in_column ? ?].
  apply (beyond (AtLeast 0 (S a)) (AtLeast 1 (S b))); cbn; [lia | intros a1 b1 up_left ? ?].
  apply (beyond (Below 0 a) (AtLeast 1 (S b))); cbn; [lia | intros a2 b2 down_left ? ?].
  apply (beyond (AtLeast 0 (S a)) (Below 1 b)); cbn; [lia | intros a3 b3 up_right ? ?].
  apply (beyond (Below 0 a) (Below 1 b)); cbn; [lia | intros a4 b4 down_right ? ?].
  assert (left : R a (median b1 b2 b0)) by by_median M up_left down_left in_row.
  assert (right : R a (median b3 b4 b0)) by by_median M up_right down_right in_row.
  apply forbidden. by_median M left right in_column.
Qed.

Lemma clamp_inside B s : (forall x, lo B x <= hi B x) -> inside B (clamp B s).
Proof. intros order x. specialize (order x). unfold clamp, median. lia. Qed.

Lemma clamp_keeps B s p : holds s p -> holds (clamp B s) p \/ never B p.
Proof.
  destruct p as [x v | x v]; simpl; unfold clamp, median; intros ?;
    [destruct (le_dec v (hi B x)) | destruct (lt_dec (lo B x) v)]; try (left; lia);
    right; intros t I; specialize (I x); simpl; lia.
Qed.

Theorem clamping : clamping_gives_a_solution.
Proof.
  intros C B s (I%(clamp_inside B s) & forces) S. split; auto.
  intros p q pq. destruct (forces p q pq) as (forward & backward).
  destruct (S p q pq) as [[? | ?]%(clamp_keeps B) | [? | ?]%(clamp_keeps B)]; auto.
  - right. now apply forward.
  - left. now apply backward.
Qed.

Theorem halves : a_half_that_propagates_can_be_kept.
Proof.
  intros C B half ? in_half. split; [| intros (s & ? & _); eauto].
  intros (s & ?). destruct (clamping C B s); eauto.
Qed.
