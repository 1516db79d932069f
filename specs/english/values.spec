// Durations, times, dates, money, codes and answers, as Americans and Britons say them.
// docs/values.md lists the forms. To change one, declare that rule again in your own spec.

use "../english.spec"

// <duration> is in seconds.
grammar {
  private duration = <duration.from_weeks>:parts => sum(parts)

  // The units come largest first. After the last may come a fraction of it, or a bare count of
  // the next: "an hour and a half", "an hour and twenty".
  private duration.from_weeks
    = [<duration.weeks> [and]] <duration.from_days>
    | <duration.weeks> [and <duration.part>:n => (n * 604800)]
  private duration.from_days
    = [<duration.days> [and]] <duration.from_hours>
    | <duration.days> [and <duration.part>:n => (n * 86400)]
  private duration.from_hours
    = [<duration.hours> [and]] <duration.from_minutes>
    | <duration.hours> [and <duration.part>:n => (n * 3600) | [and] <number 1..59>:n => (n * 60)]
  private duration.from_minutes
    = [<duration.minutes> [and]] <duration.seconds>
    | <duration.minutes> [and <duration.part>:n => (n * 60) | [and] <number 1..59>]

  private duration.weeks
    = (<duration.count> (week | weeks) | <duration.of_a> week):n => (n * 604800)
    | (a | one) fortnight => 1209600
  private duration.days
    = (<duration.count> (day | days) | <duration.of_a> day):n => (n * 86400)
  private duration.hours
    = (<duration.count> (hour | hours) | <duration.of_an> hour):n => (n * 3600)
  private duration.minutes
    = (<duration.count> (minute | minutes) | <duration.of_a> minute):n => (n * 60)
  private duration.seconds
    = <duration.count> (second | seconds) | <duration.of_a> second

  private duration.count = <number 0..999 step 0.05> | a couple [of] => 2
  // An article never comes before a plural, where it would be taken for "eight".
  private duration.of_a  = <duration.share> a | a => 1
  private duration.of_an = <duration.share> an | an => 1
  private duration.share = half => 0.5 | [a | one] quarter of => 0.25 | three quarters of => 0.75
  private duration.part  = a half => 0.5 | a quarter => 0.25 | three quarters => 0.75
}

// <time> is "HH:MM". With nothing to say which half of the day, it is the hour as said.
grammar {
  private time = <time.minutes>:t => join(pad(floor(t / 60) % 24, 2), ":", pad(t % 60, 2))

  // Minutes since midnight.
  private time.minutes
    = <time.clock> => (60 + (hour * 60 + (offset or 0) - 60) % 720)
    | <time.clock> <time.half_of_day>:from => ((from + hour % 12) * 60 + (offset or 0))
    | <time.clock> <time.part_of_day>:from
      => (from * 60 + ((hour - from) * 60 + (offset or 0)) % 720)
    | [<time.offset>:offset] <time.named_hour>:hour => (hour * 60 + (offset or 0))
    | <time.late_hour>:hour (<time.minute>:minute | o'clock | hundred) [hours]
      => (hour * 60 + (minute or 0))
    | <time.hour>:hour (hundred [hours] | <time.minute>:minute hours)
      => (hour * 60 + (minute or 0))

  private time.clock  = <time.hour>:hour [o'clock | <time.minute>:offset]
                      | <time.offset>:offset <time.hour>:hour [o'clock]
                      | half {offset = 30} <time.hour>:hour
  private time.offset = (<time.span> | half => 30) (past | after)
                      | <time.span>:n (to | till | before | of) => (-n)
  private time.span   = <number 1..59> [minute | minutes] | [a] quarter => 15

  private time.hour       = <number 1..12>
  private time.minute     = <number 10..59> | (oh | zero) <number 1..9>
  private time.named_hour = [twelve [o'clock]] ((noon | midday) => 12 | midnight => 0)
  // Hours that only the 24-hour clock has, or writes with a zero.
  private time.late_hour  = <number 13..23> | (oh | zero) <number 0..9> | zero => 0

  // Each gives the first of the twelve hours that it can mean.
  private time.half_of_day = a.m. => 0 | p.m. => 12
  private time.part_of_day = (in the | this) (morning => 0 | afternoon => 11 | evening => 13)
                           | (at night | tonight) => 17
}

// <date> is "YYYY-MM-DD", or "--MM-DD" with no year.
grammar {
  private date = ([<date.weekday>] <date.by_name> | <date.in_figures>)
    {where day <= 28
      or month != 2 and (day <= 30 or month != 4 and month != 6 and month != 9 and month != 11)
      or day == 29 and (year or 0) % 4 == 0 and (year or 0) != 1900}
    => join(year or "-", "-", pad(month, 2), "-", pad(day, 2))

  private date.by_name = ( <date.month>:month ([the] <ordinal 1..31> | <number 1..31>):day
                         | ([the] <ordinal 1..31> [of] | <number 1..31>):day <date.month>:month
                         ) [[of] <date.year>:year]

  // "seven fourteen sixty one". For the British order: date.in_figures = <date.day_first>
  private date.in_figures = <date.month_first>
  private date.month_first
    = <date.month_number>:month <date.day_number>:day [of] <date.any_year>:year
  private date.day_first
    = <date.day_number>:day <date.month_number>:month [of] <date.any_year>:year

  private date.month = january => 1 | february => 2 | march => 3 | april => 4 | may => 5
                     | june => 6 | july => 7 | august => 8 | september => 9 | october => 10
                     | november => 11 | december => 12
  private date.weekday = monday | tuesday | wednesday | thursday | friday | saturday | sunday

  private date.month_number = <number 1..12> | (oh | zero) <number 1..9>
  private date.day_number   = <number 1..31> | (oh | zero) <number 1..9>
  // A short year under 50 comes only in figures, or "may twenty twenty six" would be a day.
  private date.year     = <number 1900..2099> | <number 50..99>:n => (1900 + n)
  private date.any_year = <date.year>
                        | (<number 10..49> | (oh | zero) <number 0..9>):n => (2000 + n)
}

// <money> is in dollars, pounds or euros, whichever was said.
grammar {
  private money
    = <money.whole>:whole [[and] <money.cents>:cents [<money.small_unit>]]
      => (whole + (cents or 0) / 100)
    | (<number 0..999> <money.small_unit> | a (cent | penny) => 1):cents => (cents / 100)
    | <money.decimal>:n [<money.scale>:scale] <money.unit> => (n * (scale or 1))
    | (<number 1..999> | a => 1 | <money.decimal>):n grand => (n * 1000)

  private money.whole   = <number 0..999,999,999,999> <money.unit> | a <money.one_unit> => 1
  private money.cents   = <number 1..99> | (oh | zero) <number 1..9>
  private money.decimal
    = <number 0..999>:n point (<number 0..9>:digits){1,2} => number(join(n, ".", digits))
    | <number 1..999>:n and a half => (n + 0.5)
    | half a => 0.5
  private money.scale = thousand => 1000 | million => 1000000 | billion => 1000000000

  private money.unit       = <money.one_unit> | dollars | bucks | pounds | euros
  private money.one_unit   = dollar | buck | pound | quid | euro
  private money.small_unit = cent | cents | penny | pence | p
}

// <digit_string> is text, so that it keeps its zeros.
grammar {
  private digit_string = ([<digit_string.toll_free>] <digit_string.rest>):parts => join(parts)

  // "Twenty two" is 22, so no digit from one to nine starts what follows a round ten.
  private digit_string.rest
    = <number 1..9> [<digit_string.rest> | /0.05/ (hundred => "00" | thousand => "000")]
    | <digit_string.after_ten>
  private digit_string.after_ten
    = <digit_string.zero> [<digit_string.rest>]
    | /0.2/ <digit_string.repeat> [<digit_string.rest>]
    | /0.05/ (<number 10..19> | <digit_string.pair>) [<digit_string.rest>]
    | /0.05/ <number 20..90 step 10> [<digit_string.after_ten>]

  private digit_string.zero   = (zero | oh | /0.1/ nought) => 0
  private digit_string.digit  = <number 1..9> | <digit_string.zero>
  private digit_string.repeat = double <digit_string.digit>:d => join(d, d)
                              | (triple | treble) <digit_string.digit>:d => join(d, d, d)
  private digit_string.pair   = <number 20..90 step 10>:tens <number 1..9>:ones => (tens + ones)
  private digit_string.toll_free = one eight hundred => "1800" | oh eight hundred => "0800"
}

lexicon { nought = N AO T }

// <spelled> is in capitals and digits.
grammar {
  private spelled = <spelled.rest>:parts => join(parts)

  // As in a string of digits, so that "s w nineteen" and "b twenty two" each have one reading.
  private spelled.rest = /0.5/ <number 1..9> [<spelled.rest>] | <spelled.after_ten>
  private spelled.after_ten
    = (<spelled.letter> | /0.5/ <spelled.nato> | /0.1/ <spelled.repeat>) [<spelled.rest>]
    | /0.5/ (zero => 0) [<spelled.rest>]    // "oh" is the letter
    | /0.05/ (<number 10..19> | <digit_string.pair>) [<spelled.rest>]
    | /0.02/ <number 20..90 step 10> [<spelled.after_ten>]

  // "Double u" is W.
  private spelled.repeat = double <spelled.letter>:c {where c != "U"} => join(c, c)
                         | double (<number 1..9> | zero => 0):d => join(d, d)

  // With its full stop, "a." is only the letter's name, and never the unstressed article.
  private spelled.letter
    = a. => A | b => B | c => C | d => D | e => E | f => F | g => G | h => H | i => I | j => J
    | k => K | l => L | m => M | n => N | o => O | p => P | q => Q | r => R | s => S | t => T
    | u => U | v => V | w => W | x => X | y => Y | (z | zed) => Z
  private spelled.nato
    = alpha => A | bravo => B | charlie => C | delta => D | echo => E | foxtrot => F | golf => G
    | hotel => H | india => I | juliet => J | kilo => K | lima => L | mike => M | november => N
    | oscar => O | papa => P | quebec => Q | romeo => R | sierra => S | tango => T | uniform => U
    | victor => V | whiskey => W | x-ray => X | yankee => Y | zulu => Z
}

// <yes_no> is true or false.
grammar {
  private yes_no = <yes_no.yes> => true | <yes_no.no> => false

  private yes_no.yes = (yes | yeah | yep | yup | sure | okay) [please | thanks | thank you]
                     | [yes | yeah] ([that's] (right | correct) | go ahead | please do)
                     | <yes_no.certainly> | affirmative
  private yes_no.no  = (no | nope | nah) [thanks | thank you]
                     | [no] ([that's] (wrong | incorrect | not right) | not really)
                     | <yes_no.certainly> not | no way | negative
  private yes_no.certainly = absolutely | certainly | definitely | of course
}
