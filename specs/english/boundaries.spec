// Where one phone ends and the next begins, for `align` and `measure`. Recognition skips this.

// Broad bands and a short window, as in a wideband spectrogram. The floor keeps the depth of a
// silence from counting. The framing is written out, so that a spec's defaults leave it alone.
parameter boundary_spectrum = larger(-60 dB,
  mel_spectrum(12, window 16 ms, step 2.5 ms, rate 16 kHz, preemphasis 0)
  - maximum(total_energy(window 16 ms, step 10 ms, rate 16 kHz, preemphasis 0), utterance))

stage boundary_refinement = refine_boundaries(
  parameters = [boundary_spectrum], when = aligning,
  spread = 20 ms, window = 20 ms, weight = 0.5
)
