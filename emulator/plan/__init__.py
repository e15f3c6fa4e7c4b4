"""PLAN, the ICL 1900's assembly language: the assembler, the disassembler and stored programs."""
