// The evidence on which each word, and each gap between words, is verified. After changing the
// features or the constraints, refit the table as docs/doubt.md says.

use "phones.spec"

table word_verifier = "word-verifier.table"

// The framing is written out, so that a spec's `default_rate` and its like leave the table valid.
parameter verifier_energy = total_energy(window 20 ms, step 10 ms, rate 16 kHz, preemphasis 0)
parameter verifier_level = verifier_energy - maximum(verifier_energy, utterance)

// A word that is not there is squeezed, and one that has swallowed its neighbour is stretched.
feature verifier_length = log(duration)
// Speech in a gap counts against a sentence only if it is about as loud as the sentence.
feature verifier_peak = larger(maximum(verifier_level), -60 dB)
feature verifier_loud_time = log(20 ms + duration * [
  mean(verifier_level > -7 dB), mean(verifier_level > -14 dB), mean(verifier_level > -24 dB)
])

constraint squeezed_diphthong = duration diphthong 50 ms.. penalty 2
constraint squeezed_sibilant  = duration sibilant 40 ms.. penalty 2
stage constraints = constrain()

stage verify_words = verify_words(
  model = word_verifier,
  features = [verifier_length, verifier_peak, verifier_loud_time],
  minor_words = [a, an, the],
  leniency = 2.73, weight = 0.7, misfit_weight = 1.47
)
