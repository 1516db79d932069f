# The phones of English in the International Phonetic Alphabet (IPA).
#
# A phone is written as its first symbol. The others are read too, and so are those of British
# dictionaries. The longest symbol that fits is taken, so a space or a full stop keeps two apart.
phones:
  AA: [ɑ, ɒ, a]
  AE: [æ]
  AH: [ʌ, ə, ɐ]
  AO: [ɔ]
  AW: [aʊ, aw, ɑʊ, æʊ]
  AY: [aɪ, aj, ɑɪ, ʌɪ, ai]
  EH: [ɛ]
  ER: [ɝ, ɚ, ɜ, ɜɹ, ɜr, ɜ˞, ə˞, ər, əɹ, ɹ̩, r̩]
  EY: [eɪ, ej, ei]
  IH: [ɪ, ɨ, ᵻ]
  IY: [i]
  OW: [oʊ, əʊ, ow, əw, ou, o]
  OY: [ɔɪ, ɔj, oɪ]
  UH: [ʊ]
  UW: [u, ʉ]
  B: [b]
  CH: [tʃ, ʧ]
  D: [d]
  DH: [ð]
  F: [f]
  G: [ɡ, g, ɟ]
  HH: [h, ɦ, ç]
  JH: [dʒ, ʤ]
  K: [k, c]
  L: [l, ɫ, ʎ]
  M: [m, ɱ]
  N: [n, ɲ]
  NG: [ŋ]
  P: [p]
  R: [ɹ, r, ɻ]
  S: [s]
  SH: [ʃ]
  T: [t, ʔ]
  TH: [θ]
  V: [v]
  W: [w, ʍ]
  Y: [j]
  Z: [z]
  ZH: [ʒ]
  DX: [ɾ]

# Symbols that are read as a string of phones. A plain `e` is the vowel of "bed", as in most
# dictionaries, and a long one that of "bay".
sequences:
  e: EH
  eː: EY
  l̩: AH L
  ɫ̩: AH L
  m̩: AH M
  n̩: AH N

# Stress, length, ties and fine detail, which these phones do not tell apart.
ignored: [ˈ, ˌ, "'", ː, ˑ, ":", ʰ, ʲ, ʷ, "\u0361", "\u035c", "\u032f", "\u032a", "\u0303", "\u031a",
          "\u0325", "\u032c"]
