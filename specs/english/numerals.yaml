# How numbers are said, for `<number low..high>` and `<ordinal low..high>`.
#
# A phrase lists its forms, and `number` is the phrase that grammars use. A form's value is the sum
# of its parts: `<name>` is a word list or another phrase, `<name>*100` is that times 100, and a
# plain word adds nothing. Each part must outweigh all that follow it, as the digits of a number do.
# Where two readings are possible the earlier form wins, so longer forms come first.

words:
  zero: {zero: 0, oh: 0}
  digit: {one: 1, two: 2, three: 3, four: 4, five: 5, six: 6, seven: 7, eight: 8, nine: 9}
  teen: {ten: 10, eleven: 11, twelve: 12, thirteen: 13, fourteen: 14, fifteen: 15, sixteen: 16,
         seventeen: 17, eighteen: 18, nineteen: 19}
  tens: {twenty: 2, thirty: 3, forty: 4, fifty: 5, sixty: 6, seventy: 7, eighty: 8, ninety: 9}
  article: {a: 1}
  bare_hundred: {hundred: 1}

phrases:
  number:
    - <multiplier>*1000000000 billion <after_billion>
    - <multiplier>*1000000 million <after_million>
    - <multiplier>*1000 thousand <after_thousand>
    - <below_hundred>*100 <second_half>
    - <one_hundred>*100 <after_hundred>
    - <below_hundred>
    - <zero>

  # "twelve hundred and five", "nineteen eighty four", "one oh five"
  second_half: [hundred <after_hundred>, <two_digits>, oh <digit>]

  below_hundred: [<two_digits>, <digit>]
  two_digits: [<tens>*10 <after_tens>, <teen>]
  group: [<digit>*100 hundred <after_hundred>, <below_hundred>]
  one_hundred: [<article> hundred, <bare_hundred>]

  # Only the first word of a number can be "a": "a hundred thousand", "a million".
  multiplier: [<one_hundred>*100 <after_hundred>, <group>, <article>]

  after_tens: [<digit>, ""]
  after_hundred: [and <below_hundred>, <below_hundred>, ""]
  after_thousand: [and <below_hundred>, <group>, ""]
  after_million: [<group>*1000 thousand <after_thousand>, <after_thousand>]
  after_billion: [<group>*1000000 million <after_million>, <after_million>]

# Words that put a minus sign before a number.
negative: [minus, negative]

# An ordinal is a number whose last word takes this form: "a hundred and twenty first".
ordinals: {one: first, two: second, three: third, four: fourth, five: fifth, six: sixth,
           seven: seventh, eight: eighth, nine: ninth, ten: tenth, eleven: eleventh,
           twelve: twelfth, thirteen: thirteenth, fourteen: fourteenth, fifteen: fifteenth,
           sixteen: sixteenth, seventeen: seventeenth, eighteen: eighteenth,
           nineteen: nineteenth, twenty: twentieth, thirty: thirtieth, forty: fortieth,
           fifty: fiftieth, sixty: sixtieth, seventy: seventieth, eighty: eightieth,
           ninety: ninetieth, hundred: hundredth, thousand: thousandth, million: millionth,
           billion: billionth}

# Decimals are a `point` and then digits, one by one, from these word lists.
point: [point]
decimal_digits: [zero, digit]

# Fractions that follow a whole number, and those that stand without one.
fractions: {and a half: 0.5, and one half: 0.5, and a quarter: 0.25, and one quarter: 0.25,
            and three quarters: 0.75}
fractions_alone: {a half: 0.5, one half: 0.5, half: 0.5, a quarter: 0.25, one quarter: 0.25,
                  three quarters: 0.75}
