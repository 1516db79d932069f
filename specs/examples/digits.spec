// Any number of digits, one after another: a phone number, a PIN, a code.

use english

grammar {
  digit  = zero | oh | one | two | three | four | five | six | seven | eight | nine
  digits = <digit>+
}

accept confusable eight "oh eight"

expect "seven"
expect "five five five oh one nine zero"
expect "twenty one" -> rejected
