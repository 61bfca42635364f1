(** The paper's definition of CRC is closure under medians, from which the rest follows easily. *)

From Coq Require Import Arith Bool Lia List.
Require Import Statements.

Lemma some_value_iff d test : some_value d test <-> exists v, v < d /\ test v.
Proof.
  unfold some_value, is_true. rewrite existsb_exists.
  split; intros (v & H & T); exists v; rewrite in_seq in *; split; auto; lia.
Qed.

Lemma both (p q : bool) : p && q <-> p /\ q.
Proof. apply andb_true_iff. Qed.

Lemma median_is_one a b c : median a b c = a \/ median a b c = b \/ median a b c = c.
Proof. unfold median. lia. Qed.

Lemma median_keeps (P : nat -> Prop) a b c : P a -> P b -> P c -> P (median a b c).
Proof. destruct (median_is_one a b c) as [-> | [-> | ->]]; auto. Qed.

(** [by_median H1 H2 H3] shows that a pair is allowed because it is the median of those three. *)
Lemma is_median R a1 b1 a2 b2 a3 b3 a b :
  median_closed R -> R a1 b1 -> R a2 b2 -> R a3 b3 ->
  a = median a1 a2 a3 -> b = median b1 b2 b3 -> R a b.
Proof. intros M H1 H2 H3 -> ->. now apply M. Qed.
Ltac by_median M H1 H2 H3 :=
  apply (is_median _ _ _ _ _ _ _ _ _ M H1 H2 H3); unfold median; lia.

(** * Finite search *)

Lemma search (P : nat -> Prop) : (forall v, P v \/ ~ P v) ->
  forall n, (exists v, v < n /\ P v) \/ forall v, v < n -> ~ P v.
Proof.
  intros decide n. induction n as [| n [(v & ? & ?) | none]]; [right; lia | left; eauto |].
  destruct (decide n); [left; eauto | right].
  intros v ?. destruct (Nat.eq_dec v n) as [-> |]; auto. apply none. lia.
Qed.

Lemma true_or_not (p : bool) : p \/ ~ p.
Proof. destruct p; [now left | now right]. Qed.

Lemma row_or_not d R a : within d R -> row R a \/ ~ row R a.
Proof.
  intros W. destruct (search (R a) (fun b => true_or_not _) d) as [(b & _ & ?) | none].
  - left. now exists b.
  - right. intros (b & H). apply (none b); auto. apply (W _ _ H).
Qed.

Lemma has_least (test : nat -> bool) v : test v -> exists m, is_least test m.
Proof.
  induction v as [v IH] using lt_wf_ind. intros T.
  destruct (search test (fun b => true_or_not _) v) as [(u & ? & ?) | none]; eauto.
  exists v. split; auto. intros u ?. apply Nat.nlt_ge. intro. now apply (none u).
Qed.

Lemma has_greatest (test : nat -> bool) d v :
  (forall u, test u -> u < d) -> test v -> exists m, is_greatest test m.
Proof.
  intros bounded T. induction d as [| d IH]; [apply bounded in T; lia |].
  destruct (true_or_not (test d)) as [Td | Fd].
  - exists d. split; auto. intros u Tu. apply bounded in Tu. lia.
  - apply IH. intros u Tu. assert (u <> d) by now intros ->. apply bounded in Tu. lia.
Qed.

(** * Closure under medians gives CRC *)

Lemma transpose_closed R : median_closed R -> median_closed (transpose R).
Proof. intros M ? ? ? ? ? ?. apply M. Qed.

Lemma transpose_within d R : within d R -> within d (transpose R).
Proof. intros W a b H. now destruct (W _ _ H). Qed.

Lemma closed_convex R : median_closed R -> rows_convex R.
Proof. intros M a b1 b b2 H1 H2 ? (a' & H). by_median M H1 H2 H. Qed.

Lemma apart_rows_touch R a a' last first :
  median_closed R -> consecutive (row R) a a' \/ consecutive (row R) a' a ->
  is_greatest (R a) last -> is_least (R a') first -> last < first -> ends_just_before R a a'.
Proof.
  intros M next G L ?. exists last, first. do 2 (split; auto).
  destruct G as (Hl & G), L as (Hf & L).
  split; [now exists a |]. split; [now exists a' |]. split; auto.
  intros b ? (w & Hb).
  assert (R (median a w a') b) as H' by by_median M Hl Hb Hf.
  assert (row R w) by now exists b.
  destruct (Nat.eq_dec (median a w a') a) as [E |]; [rewrite E in H'; apply G in H'; lia |].
  destruct (Nat.eq_dec (median a w a') a') as [E |]; [rewrite E in H'; apply L in H'; lia |].
  destruct next as [(_ & _ & ? & gap) | (_ & _ & ? & gap)];
    apply (gap w); auto; unfold median in *; lia.
Qed.

Lemma row_ends d R a : within d R -> row R a ->
  exists first last, is_least (R a) first /\ is_greatest (R a) last /\ first <= last.
Proof.
  intros W (b & H). destruct (has_least _ _ H) as (first & L).
  destruct (has_greatest (R a) d b) as (last & G); auto; [intros u Hu; apply (W _ _ Hu) |].
  exists first, last. repeat (split; auto). apply G, L.
Qed.

Lemma closed_connected d R : within d R -> median_closed R -> rows_connected R.
Proof.
  intros W M a a' next. pose proof next as (used & used' & _).
  destruct (row_ends _ _ _ W used) as (l & m & L & G & ?).
  destruct (row_ends _ _ _ W used') as (l' & m' & L' & G' & ?).
  destruct (lt_dec m l'); [right; left; eapply apart_rows_touch; eauto |].
  destruct (lt_dec m' l); [right; right; eapply apart_rows_touch; eauto |].
  destruct L as (Hl & _), G as (Hm & _), L' as (Hl' & _), G' as (Hm' & _).
  left. exists (max l l'). split; [by_median M Hl Hm Hl' | by_median M Hl' Hm' Hl].
Qed.

Lemma closed_crc d R : within d R -> median_closed R -> crc R.
Proof.
  intros W M. pose proof (transpose_closed _ M). pose proof (transpose_within _ _ W).
  split; [| split; [| split]]; eauto using closed_convex, closed_connected.
Qed.

(** * CRC gives closure under medians *)

Definition between a b c := a <= b <= c \/ c <= b <= a.

Lemma convex_between (R : relation) a e b f :
  rows_convex R -> R a e -> R a f -> between e b f -> column R b -> R a b.
Proof. intros convex He Hf [? | ?] ?; [apply (convex a e b f) | apply (convex a f b e)]; auto. Qed.

Lemma touching_rows_cover (R : relation) a a' e f b :
  rows_convex R -> ends_just_before R a a' -> R a e -> R a' f -> between e b f -> column R b ->
  R a b \/ R a' b.
Proof.
  intros convex (m & l & (Hm & G) & (Hl & L) & (_ & _ & ? & gap)) He Hf B used.
  pose proof (G _ He). pose proof (L _ Hf). unfold between in B.
  destruct (le_dec b m); [left; apply (convex a e b m); auto; lia |].
  destruct (le_dec l b); [right; apply (convex a' l b f); auto; lia |].
  exfalso. apply (gap b); auto. lia.
Qed.

(** The paper's Property 3. *)
Lemma connectedness d (R : relation) b : within d R -> crc R -> column R b ->
  forall span u v e f, v - u <= span -> u <= v -> R u e -> R v f -> between e b f ->
  exists w, u <= w <= v /\ R w b.
Proof.
  intros W (convex & _ & connected & _) used span.
  induction span as [| span IH]; intros u v e f ? ? He Hf B;
    (destruct (Nat.eq_dec u v) as [<- |];
      [exists u; split; [lia | now apply (convex_between R u e b f)] |]); [lia |].
  assert (split_at : forall g, between e b g \/ between g b f) by (unfold between in *; lia).
  destruct (search (fun w => u < w /\ row R w)) with (n := v) as [(w & ? & ? & g & Hg) | none].
  - intros w. destruct (lt_dec u w), (row_or_not d R w W); tauto.
  - destruct (split_at g);
      [destruct (IH u w e g) as (x & ? & ?) | destruct (IH w v g f) as (x & ? & ?)];
      auto; try lia; exists x; split; auto; lia.
  - enough (R u b \/ R v b) as [? | ?] by (eexists; split; [| eassumption]; lia).
    destruct (connected u v) as [(g & Hu & Hv) | [touch | touch]].
    + split; [now exists e |]. split; [now exists f |]. split; [lia |].
      intros w ? ?. apply (none w); [| split]; auto; lia.
    + destruct (split_at g); [left; now apply (convex_between R u e b g) |].
      right. now apply (convex_between R v g b f).
    + now apply (touching_rows_cover R u v e f).
    + apply or_comm, (touching_rows_cover R v u f e); auto. unfold between in *. lia.
Qed.

Lemma sorted_median d (R : relation) a1 b1 a2 b2 a3 b3 : within d R -> crc R ->
  a1 <= a2 <= a3 -> R a1 b1 -> R a2 b2 -> R a3 b3 -> R a2 (median b1 b2 b3).
Proof.
  intros W C ? H1 H2 H3. pose proof C as (_ & columns & _).
  assert (used : column (transpose R) a2) by now exists b2.
  assert (median b1 b2 b3 = b2 \/ (median b1 b2 b3 = b1 /\ between b2 b1 b3)
    \/ (median b1 b2 b3 = b3 /\ between b1 b3 b2)) as [-> | [(-> & B) | (-> & B)]]
    by (unfold median, between; lia); auto.
  - destruct (connectedness d R b1 W C (ex_intro _ a1 H1) a3 a2 a3 b2 b3) as (w & ? & ?);
      auto; try lia. apply (columns b1 a1 a2 w); auto. lia.
  - destruct (connectedness d R b3 W C (ex_intro _ a3 H3) a2 a1 a2 b1 b2) as (w & ? & ?);
      auto; try lia. apply (columns b3 w a2 a3); auto. lia.
Qed.

Lemma crc_closed d R : within d R -> crc R -> median_closed R.
Proof.
  intros W C.
  assert (sorted : forall a1 b1 a2 b2 a3 b3 a b, R a1 b1 -> R a2 b2 -> R a3 b3 ->
    a1 <= a2 <= a3 /\ a = a2 /\ b = median b1 b2 b3 -> R a b).
  { intros ? ? ? ? ? ? ? ? ? ? ? (? & -> & ->). now apply (sorted_median d R a1 b1 a2 b2 a3). }
  intros a1 b1 a2 b2 a3 b3 H1 H2 H3.
  destruct (le_dec a1 a2), (le_dec a2 a3), (le_dec a1 a3);
    match goal with p : is_true (R _ _), q : is_true (R _ _), r : is_true (R _ _) |- _ =>
      apply (sorted _ _ _ _ _ _ _ _ p q r); unfold median; lia end.
Qed.

(** * The operations *)

Lemma intersect_closed R S : median_closed R -> median_closed S -> median_closed (intersect R S).
Proof.
  intros MR MS ? ? ? ? ? ?. unfold intersect. rewrite !both. intros [] [] []. auto.
Qed.

Lemma compose_iff d (R S : relation) a v : compose d R S a v <-> exists b, b < d /\ R a b /\ S b v.
Proof. unfold compose. rewrite some_value_iff. now setoid_rewrite both. Qed.

Lemma compose_closed d R S : median_closed R -> median_closed S -> median_closed (compose d R S).
Proof.
  intros MR MS ? ? ? ? ? ?. rewrite !compose_iff.
  intros (u & ? & ? & ?) (v & ? & ? & ?) (w & ? & ? & ?). exists (median u v w).
  split; auto. now apply (median_keeps (fun b => b < d)).
Qed.

Theorem medians : crc_is_closure_under_medians.
Proof. split; eauto using crc_closed, closed_crc. Qed.

Theorem operations : crc_is_closed_under_the_operations.
Proof.
  intros d R S WR WS CR CS. apply (crc_closed d) in CR, CS; auto.
  split; [| split]; apply (closed_crc d);
    auto using intersect_closed, transpose_closed, transpose_within, compose_closed.
  - intros a b (H & _)%both. auto.
  - intros a v (b & _ & H & H')%compose_iff. split; [apply (WR _ _ H) | apply (WS _ _ H')].
Qed.
