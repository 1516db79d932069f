// Release 1 wrote compiled.rec from this, and results.json from running that.
use smart-home
remove guesser
remove table letter_to_sound
