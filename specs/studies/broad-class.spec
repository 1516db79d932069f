// Connected digits from six broad phonetic classes and a few acoustic features, after
// Francine Chen, "Acoustic-Phonetic Constraints in Continuous Speech Recognition" (1985).
// broad-class-paper.spec sets it as the thesis has it. See docs/studies/broad-class.md.

// Sounds and words

phones AH AO AY EH EY IH IY OW UW R W N V F TH S Z T K SIL
phones D            // a flap
allophone TC = T    // mostly closure
pause SIL cost 0

class strong_fricative = S Z T
class weak_fricative   = F TH
class voiced_obstruent = V D
class sonorant         = N W
class vowel            = AH AO AY EH EY IH IY OW UW R
class silence          = SIL K TC

grammar {
  digit  = zero | oh | one | two | three | four | five | six | seven | eight | nine
  digits = <digit>+
}
accept confusable eight "oh eight"

lexicon {
  zero  = Z IH R OW | Z IY R OW
  oh    = OW
  one   = W AH N
  two   = T UW
  three = TH R IY
  four  = F AO R
  five  = F AY V
  six   = S IH K S
  seven = S EH V AH N
  eight = EY TC | EY D before vowel
  nine  = N AY N
}

// Coarse parameters (3.1.1). Levels are relative to the loudest frame.

parameter default_preemphasis = 0.95
parameter loudest        = max(total_energy(preemphasis 0), utterance)
parameter total          = total_energy - loudest
parameter low_band       = energy(125..750 Hz, taper [125 Hz, 150 Hz]) - loudest
parameter lower_mid_band = energy(1000..2000 Hz, taper 200 Hz) - loudest
parameter mid_band       = energy(1000..3000 Hz, taper 200 Hz) - loudest
parameter high_band      = energy(4500..7800 Hz, taper 200 Hz) - loudest
parameter crossings      = zero_crossings(preemphasis 0)

// Detectors (3.1.2). Each `usual` range is that of the median training utterance.

parameter noisy    = high_regions(crossings, usual = 300..10000 Hz, find 30%, edge 45%, adapt 30%, smoothing 50%)
parameter hissing  = high_regions(high_band, usual = -64..-12 dB, find 70%, edge 65%, adapt 30%, smoothing 50%)
parameter low_high = high_regions(low_band, usual = -68..-15 dB, find 55%, edge 60%, adapt 30%, smoothing 50%)
parameter mid_high = high_regions(mid_band, usual = -64..-13 dB, find 60%, edge 70%, adapt 30%, smoothing 50%)
parameter quiet    = low_regions(total, usual = -58..-8 dB, find 72%, edge 75%, adapt 30%, smoothing 50%)

parameter low_edges     = edge_regions(low_band, rate 0.25 dB / 1 ms, above = -38 dB, tolerance 4 dB)
parameter mid_dip       = dips(smooth(mid_band, 15 ms, method median), depth 8 dB, edge 50%)
parameter lower_mid_dip = dips(smooth(lower_mid_band, 35 ms, method median), depth 6 dB, edge 50%)
parameter abrupt        = rapid_transitions(lower_mid_band, rate 1 dB / 1 ms, within 20 ms)

// Not-features: even a lax detector finds nothing.
parameter not_quiet  = not low_regions(total, usual = -58..-8 dB, find 55%, edge 80%, adapt 30%, smoothing 50%)
parameter not_voiced = not high_regions(low_band, usual = -68..-15 dB, find 35%, edge 70%, adapt 30%, smoothing 50%)

// Production rules (3.1.3). First, what each stretch is like...

production voicing  = (low_high or low_edges and not quiet) and not noisy -> voiced
production hiss     = noisy and hissing and not (low_high and low_edges) -> strong_like
production friction = noisy and not hissing and not (low_high and low_edges) -> weak_like
production gap      = quiet and not noisy and not low_high -> silence_like
production formants = voiced and mid_high and not lower_mid_dip -> vowel_like
production murmur   = voiced and not vowel_like -> sonorant_like
production closure  = mid_dip and not noisy -> obstruent_like

// ...then its classes, by duration, level and context...

production strong     = strong_like -> strong_fricative where duration > 10 ms
production faint      = strong_like -> weak_fricative where duration > 10 ms and max(high_band) < -18 dB
production weak       = weak_like -> weak_fricative where duration > 20 ms
production still      = silence_like -> silence where duration > 15 ms
production nucleus    = vowel_like -> vowel where duration > 25 ms
production nasal      = sonorant_like -> sonorant where duration > 25 ms
production back_vowel = sonorant_like -> vowel
  where duration > 25 ms and max(low_band) > -28 dB and mean(abrupt) < 75%
production flap       = obstruent_like -> voiced_obstruent / vowel_like _ vowel_like where duration < 55 ms

// ...and for what is left, the classes that no not-feature rules out.

production hush   = unlabelled and not not_quiet -> silence
production hum    = unlabelled and not not_voiced -> sonorant
production breath = unlabelled -> weak_fricative

// These choose among a segment's classes.
feature total_peak      = max(total, middle 50%)
feature low_peak        = max(low_band, middle 50%)
feature total_floor     = min(total, middle 50%)
feature lower_mid_floor = min(lower_mid_band)
feature mid_peak        = max(mid_band)
feature crossings_peak  = max(crossings)

// Constraints (3.2.3). The flap's is in the lexicon, so the search itself obeys it.

constraint vowel_length     = duration vowel 20ms..500ms
constraint sonorant_length  = duration sonorant 15ms..350ms
constraint fricative_length = duration strong_fricative 20ms..400ms
constraint final_vowel      = duration vowel 45ms.. / _ # SIL
// The thesis had only speech to recognize. This refuses silence and steady noise.
constraint audible          = vowel where max(total) - percentile(total, 2%, utterance) > 6 dB

// The nine features of the thesis (4.1.2)

parameter high_low   = concentration(0..900 Hz, weights [-1, 1])
parameter front_back = concentration(900..2800 Hz, weights [-1, 1, 1])
parameter retroflex  = concentration(1800..2800 Hz, weights [-1, 0, 0, 1])
parameter burst      = energy(1000..7000 Hz, window 2 ms, step 1 ms)
parameter outline    = smoothed_spectrum(keep 0.7 ms, taper 1 ms, points 1024)

feature f1_position     = mean(high_low, middle 50%)
feature f1_movement     = slope(high_low, middle 80%)
feature f2_position     = mean(front_back, middle 50%)
feature f2_movement     = slope(front_back, middle 80%)
feature r_possibility   = mean(retroflex, middle 50%)
feature nasality        = mean(energy(100..350 Hz, taper 50 Hz) - energy(350..850 Hz, taper 50 Hz), middle 50%)
feature onset_rate      = max(difference(burst, 2 ms), start = -20..20 ms)
feature spectral_offset = value(peak_offset(outline, drop 12 dB), at 30%)
feature high_change     = slope(high_band, middle 80%)

// Features that the thesis lacks

parameter raw_cepstra = mel_cepstra(13, filters 26, band 100..7000 Hz, step 10 ms)
parameter cepstra     = raw_cepstra - mean(raw_cepstra, utterance)
parameter shape       = part(cepstra, 0..7)
parameter tilt        = part(cepstra, 0..5)

feature centre   = mean(cepstra, middle 50%)
feature opening  = mean(shape, first 30%)
feature closing  = mean(shape, last 30%)
feature movement = slope(shape)
feature spread   = deviation(part(cepstra, 0..3))
feature entry    = mean(tilt, start = 0..30 ms) - mean(tilt, before 30 ms)
feature exit     = mean(tilt, after 30 ms) - mean(tilt, end = -30..0 ms)
feature length   = log(duration)

// Stages

table class_densities        = "broad-class/classes.table"
table phone_densities        = "broad-class/phones.table"
table verification_densities = "broad-class/verification.table"

stage regions = detect(detectors = [noisy, hissing, low_high, mid_high, quiet, low_edges,
                                    mid_dip, lower_mid_dip, not_quiet, not_voiced])
stage rules = productions(transition = 40 ms)
stage classes = choose_labels(
  densities = class_densities, neighbours = 30, keep = best,
  features = [total_peak, low_peak, total_floor, lower_mid_floor, mid_peak, crossings_peak]
)
stage candidates = identify(
  densities = phone_densities, neighbours = 25, weight = 200,
  piece = 25 ms, longest = 400 ms, mismatch = 25,
  features = [f1_position, f1_movement, f2_position, f2_movement, r_possibility, nasality,
              onset_rate, spectral_offset, high_change, total_peak, low_peak, mid_peak,
              crossings_peak, centre, opening, closing, movement, spread, entry, exit, length]
)
stage words = lexical_access(
  word_cost = 3.5, beam = 40, most_active = 2000, lattice_beam = 12, lattice_words = 400
)
stage constraints = constrain()
stage verification = verify(
  densities = verification_densities, neighbours = 25, form = discrimination, weight = 50,
  features = [f1_position, f1_movement, f2_position, f2_movement, r_possibility, nasality,
              onset_rate, spectral_offset, high_change, centre]
)
stage decision = decide(threshold = 0, alternatives = 4, sharpness = 0.5)

pipeline regions, rules, classes, candidates, words, constraints, verification, decision

expect "five five five oh one nine zero"
