// The default pipeline with the segment judge, `second_pass`, which measures as no help to it. A
// spec gets this without asking if it sets that stage or declares that table.

use "../english.spec"

table near_misses = "near-misses.table"

pipeline endpointing, foreground, first_pass, second_pass, constraints, verify_words, decision,
  boundary_refinement
