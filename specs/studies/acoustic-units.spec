// Digits from units that are defined by their sound alone, after Wilpon, Juang and Rabiner (1987).
// The tables are of one speaker, "jackson" of the Free Spoken Digit Dataset (CC BY-SA 4.0).
// For your own voice, words or language, see docs/studies/acoustic-units.md.

use "acoustic-units/system.spec"

grammar {
  digit  = zero | one | two | three | four | five | six | seven | eight | nine
  digits = <digit>+
}

// In the units learned from this speaker, each of these pairs differs in only one.
accept confusable nine one | two zero
