"""What the sumset schemes share: one table of approximate sums, and the steps that keep its width.

table.py states the contract. reduction.py splits the items into parts, merging.py adds the parts'
tables, and sums.py hands the result to the caller. docs/clmz-plain.md has the proofs.
"""
