// Whose voice counts. Speech that is clearly fainter than the loudest speech of an utterance is
// background, such as a television's, and may lie before, between and after the words.

// The framing is written out, so that a spec's `default_rate` and its like do not change it.
parameter foreground_level = total_energy(window 20 ms, step 10 ms, rate 16 kHz, preemphasis 0)

stage foreground = foreground(
  level = [foreground_level],
  within = 11 dB,
  reach = 120 ms,    // a consonant is far weaker than the vowel beside it
  cost = 0.7         // lower: more talk is ignored, and more soft words are lost
)
