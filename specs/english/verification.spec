// The evidence on which each word, and each gap between words, is verified. After changing the
// features or the constraints, refit the table as docs/doubt.md says.

use "phones.spec"

table word_verifier = "word-verifier.table"

// The framing is written out, so that a spec's `default_rate` and its like leave the table valid.
parameter verifier_energy = total_energy(window 20 ms, step 10 ms, rate 16 kHz, preemphasis 0)
parameter verifier_level = verifier_energy - maximum(verifier_energy, utterance)

// Speech in a gap counts against a sentence only if it is about as loud as the sentence.
feature verifier_peak = larger(maximum(verifier_level), -60 dB)
feature verifier_loud_time = log(20 ms + duration * [
  mean(verifier_level > -7 dB), mean(verifier_level > -14 dB), mean(verifier_level > -24 dB)
])
// A noise that passes for a word seldom stands out from the noise around it.
parameter verifier_floor = percentile(verifier_level, 20%, utterance)
feature verifier_rise = smaller(mean(larger(verifier_level, -60 dB)) - verifier_floor, 40 dB)

// A search squeezes a word that was never said into as little time as it can. Each penalty adds to
// the word's misfit, and if most of its phones break a constraint, no accent excuses it.
constraint squeezed_phone     = duration speech 40 ms.. penalty 1
constraint squeezed_diphthong = duration diphthong 50 ms.. penalty 2
constraint squeezed_sibilant  = duration sibilant 40 ms.. penalty 2
// Beside a pause, speech is drawn out. A phone that gets no time there was added by the search, as
// when "nine" is taken for "ninety", or "sixty" for "sixteen". No accent excuses so large a penalty.
constraint invented_first_vowel = duration (diphthong | IY | EH | AE | AA | AO) 40 ms..
  / SIL # _ penalty 10
constraint invented_last_vowel  = duration IY 40 ms.. / consonant _ # SIL penalty 10
constraint invented_last_nasal  = duration N 40 ms.. / IY _ # SIL penalty 10
// A weak first vowel may be very short, as in "eleven", or quite gone, as in "about".
constraint squeezed_first_vowel = duration IH 40 ms.. / SIL # _ penalty 4
// In a gap that is nearly as loud as the sentence, any speech counts heavily.
constraint loud_pause = SIL where maximum(verifier_level) < -7 dB penalty 0.5
stage constraints = constrain()

stage verify_words = verify_words(
  model = word_verifier,
  features = [verifier_peak, verifier_loud_time, verifier_rise],
  minor_words = [a, an, the],
  // None of these turns into its opposite by a sound or two, as "can" and "on" do.
  function_words = [and, at, for, from, I, it, may, me, my, of, please, that, this, to, with, you],
  leniency = 3.57, weight = 0.86, misfit_weight = 1.87, rival_weight = 7,
  // An open microphone hears far more noises than a recording that somebody chose to make.
  stream_noise = 3.3
)
