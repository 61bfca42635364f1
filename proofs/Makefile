# Builds the proofs and the proved solver, and fails if a theorem assumes anything. Needs Coq 8.16.
SHELL := bash
.SHELLFLAGS := -eo pipefail -c
COQC := coqc -q -noglob -Q build ""

all: build/Correctness.vo build/Bounds.vo build/oracle
	@$(COQC) -o build/Theorems.vo Theorems.v | tee build/assumptions.txt
	@test "$$(grep -c '^Closed under the global context' build/assumptions.txt)" \
		= "$$(grep -c '^Check' Theorems.v)"

build/%.vo: %.v
	@mkdir -p build
	$(COQC) -o $@ $<

build/Medians.vo build/Solver.vo: build/Statements.vo
build/Elimination.vo build/Bounds.vo: build/Medians.vo
build/Correctness.vo: build/Elimination.vo build/Solver.vo
build/Extract.vo: build/Solver.vo

build/oracle: build/Extract.vo oracle.ml
	cp oracle.ml build
	cd build && ocamlopt -w -a proved.mli proved.ml oracle.ml -o oracle

clean:
	rm -rf build

.PHONY: all clean
