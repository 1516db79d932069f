// Commands for the lights, heating, blinds and timers of a small home.

use english

grammar {
  room  = kitchen | bedroom | bathroom | office | garage
        | (hall | hallway) => hall
        | (living room | lounge) => "living room"
  lamps = [the] [<room>:room] (light | lights)
        | the (light | lights) in the <room>:room
  state = (on | off):state

  // Home Assistant's sentences lack these words, so `recognizer serve` sends it its own.
  sent.set         = dim:said => ("set")
  sent.brightness  = [the] [<room>:room] ((light | lights):said => ("brightness"))
  sent.temperature = thermostat:said => ("temperature")

  intent lights     = [please] (turn | switch) (<state> <lamps> | <lamps> <state>) [please]
  intent brightness = [please] (set | <sent.set>)
                      (<sent.brightness> | the (light | lights) in the <room>:room)
                      to <number 0..100>:percent percent
  intent heating    = [please] set the [<room>:room] (temperature | <sent.temperature>)
                      to <number 5..90>:degrees [degrees]
  intent blinds     = [please] (open | (close | shut) => close):action
                      the [<room>:room] (blinds | curtains)
  intent timer      = [please] (set | start) a timer for <number 1..120>:minutes (minute | minutes)
  intent cancel     = [please] (cancel | stop) the timer
}

// These sound alike, but there is no other way to say them.
accept confusable on off
accept confusable thirteen thirty | fourteen forty | fifteen fifty | sixteen sixty
                | seventeen seventy | eighteen eighty | nineteen ninety
                | seven seventy | eight eighty | nine ninety

expect "turn on the lounge lights" -> lights(state = on, room = "living room")
expect "please switch the light in the hallway off" -> lights(state = off, room = hall)
expect "dim the bedroom lights to forty percent" -> brightness(room = bedroom, percent = 40)
expect "set the thermostat to twenty one degrees" -> heating(degrees = 21)
expect "shut the kitchen blinds" -> blinds(action = close, room = kitchen)
expect "set a timer for a hundred and five minutes" -> timer(minutes = 105)
expect "cancel the timer" -> cancel
expect "turn on the oven" -> rejected
