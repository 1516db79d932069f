// BBN's system without a grammar; see docs/studies/islands.md. It uses no network.

use english
use english/inflections
remove stage first_pass
remove table acoustic
remove hesitation um; remove hesitation uh; remove hesitation hmm

use "segments.spec"

// A likelihood ratio for every phone on every segment.
parameter formant_bands = mel_spectrum(24, band 150..3600 Hz, step frame)
parameter formants = formant_bands - mean(formant_bands * loud, utterance) / mean(loud, utterance)
feature shape = [mean(bands, first 20%), mean(bands, 20..40%), mean(bands, 40..60%),
                 mean(bands, 60..80%), mean(bands, last 20%), deviation(bands),
                 mean(formants, middle 60%)]
feature context = [mean(bands, start = -60..-20 ms), mean(bands, before 20 ms),
                   mean(bands, after 20 ms), mean(bands, end = 20..60 ms)]
feature extremes = [min(low), min(middle), min(high), max(low), max(middle), max(high)]
feature burst = [max(difference(middle)), max(difference(high))]
feature length = log(duration)

table label_counts = "labels.table"
table phone_models = "phones.table"
stage odds = label_odds(confusions = label_counts, weight = 0.3, prior = 0.7)
stage phones = segment_units(units = phone_models, features = [shape, context, extremes, burst, length],
  states = 0, axes = discriminant, dimensions = 26, components = 16, least_tokens = 40,
  weight = 0.4, limit = 25)

// A confidence for every boundary.
feature sides = [mean(bands, start = -70..-30 ms), mean(bands, start = -30..-10 ms),
                 mean(bands, start = -10..0 ms), mean(bands, start = 0..10 ms),
                 mean(bands, start = 10..30 ms), mean(bands, start = 30..70 ms)]
table boundary_models = "boundaries.table"
stage boundaries = boundary_units(units = boundary_models, features = [sides],
  axes = discriminant, dimensions = 30, components = 8, least_tokens = 25, weight = 0.25, limit = 25)

stage islands = island_search(seeds = 15, effort = 12, handicap = 5, beam = 20, insertion = 4,
  lattice_beam = 10, lattice_words = 150)

table targets = "targets.csv"
parameter envelope = lpc_spectrum(12, rate 8 kHz, window 20 ms, step frame)
stage verification = synthesis(targets = targets, spectrum = [envelope], slack = 50 ms,
  highest_voice = 1.2, neutral = 0.3, weight = 20)

stage decision = decide(threshold = 0, alternatives = 4)

pipeline dips, regions, plosives, sonorant_changes, obstruent_changes, sonorant_runs, obstruent_runs,
  short_pairs, odds, phones, boundaries, islands, constraints, verification, decision
