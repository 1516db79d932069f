// The built-in slot types of a Rhino context, which a context that names one brings in.

use english/values

grammar {
  private pv.Alphabetic         = <spelled.letter>
  private pv.Alphanumeric       = <spelled.letter> | <number 1..9> | zero => 0    // "oh" is the letter
  private pv.Percent            = <number 0..100> percent
  private pv.SingleDigitInteger = <number 0..9>
  private pv.SingleDigitOrdinal = <ordinal 1..9>
  private pv.TwoDigitInteger    = <number 0..99>
  private pv.TwoDigitOrdinal    = <ordinal 1..99>
}
