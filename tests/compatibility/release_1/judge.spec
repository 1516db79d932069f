// Release 1 wrote judge.table with `recognizer train judge.spec CORPUS`, on synthetic speech.
use smart-home
feature hiss = mean(zero_crossings)
set second_pass.features = [log_duration, hiss]
table near_misses = "judge.table"
