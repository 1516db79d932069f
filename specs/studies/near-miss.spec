// Chang (1998): near-miss modeling, on the spelled names, numbers and dates of AN4.
// docs/studies/near-miss.md has the commands that fit its tables, and its results.

use english/release-1    // the network that the figures were measured with
use "near-miss/stages.spec"

// The thesis has no hesitations.
remove hesitation um; remove hesitation uh; remove hesitation hmm

ngram "near-miss/an4.arpa"
accept confusable    // the names of letters sound alike, and telling them apart is the task

// The segmenter chooses from a wider lattice than the first pass alone would need.
set first_pass.lattice_beam = 16
set first_pass.lattice_words = 300

// The second pass also counts what the first made of each phone.
set segmenter.weight = 0.4
set segmenter.other_phones = 3

// As in the thesis, nothing is refused for fitting badly.
stage decision = decide(threshold = 0, alternatives = 4)

pipeline first_pass, segmenter, segment_scores, boundary_scores, segment_search, decision
