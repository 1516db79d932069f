// Release 1 wrote voice.table with `recognizer train english CORPUS --adapt`, on synthetic speech.
use smart-home
table acoustic = "voice.table"
