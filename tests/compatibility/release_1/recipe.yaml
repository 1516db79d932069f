# The recipe for model.table:
#     recognizer train specs/english/model.yaml ../shared/speech/train -o specs/english/model.table
spec: english
seed: 1

speech:
  - {corpus: librispeech.jsonl}
  - {corpus: common-voice.jsonl, weight: 1.4}
  - {corpus: speechocean.jsonl, weight: 1.5, set_aside: 8}
  - {corpus: an4.jsonl, weight: 3.0}
  # Eleven words only: weighed down, or the model would hear them in every isolated word.
  - {corpus: commands.jsonl, weight: 0.7}
noise: noise.jsonl

# Look-ahead: 5 frames for the peak, and 40 to 43 for the network.
front_end:
  rate: 16000
  window: 400
  step: 160
  preemphasis: 0.9
  bands: 40
  lowest_hz: 60
  highest_hz: 7600
  range_db: 70
  peak_decay_db: 1
  peak_lookahead: 5

network: {stride: 4, width: 384, bottleneck: 96, blocks: 9, frame_width: 96, bypass: 0.8}

bootstrap:
  utterances: 2500
  passes: 8
  tied_passes: 3
  units: 560
  fewest_frames: 200
  questions:
    - AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW
    - AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW L R W Y
    - AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW L R W Y M N NG
    - IY IH EY EH AE Y  # front
    - IY Y EY AY OY  # ending high and front
    - IY Y IH EY
    - UW OW AW W UH L  # ending back or rounded
    - AO OW OY W L  # beginning so
    - AA AO AY AW AE  # beginning low
    - AA AO
    - AH IH UH EH
    - ER R
    - L R W Y
    - M N NG
    - P B M F V W  # labial
    - P B M
    - F V TH DH
    - T D N S Z TH DH  # coronal
    - T D N
    - T D CH JH
    - SH ZH CH JH Y
    - K G NG
    - P T K B D G
    - P T K CH
    - B D G JH DH V
    - S Z
    - S Z SH ZH CH JH
    - F TH S SH HH
    - P T K CH F TH S SH HH SIL  # voiceless
    - P T K B D G CH JH SIL  # beginning with a closure
    - HH SIL

excerpts:
  whole_below: 4.5
  whole: 0.7
  word: 0.25
  phrase: 0.2
  longest: 14
  shortest: 0.24
  tight: 0.2
  trim_db: [8, 40]
  pause: [0.01, 0.45]
  tempo: [0.82, 1.15]
  isolated_tempo: [0.62, 1.1]
  no_speech: 0.04

augmentation:
  warp: [0.88, 1.14]
  room: 0.3
  reverberation: [0.1, 0.7]
  direct_db: [-2, 14]
  noise: 0.72
  snr_db: [3, 36]
  babble: 0.15
  coloured: 0.2
  clatter: 0.2
  made_noises: 120
  processed: 0.15
  contrast: [1, 2]
  compression: [0.3, 1]
  gate_db: [24, 55]
  equalizer_db: 6
  narrowband: 0.2
  narrowband_hz: [3300, 3950]
  highpass: 0.2
  highpass_hz: [80, 350]
  clipping: 0.03
  level_db: [-3, 10]
  band_mask: 6
  frame_mask: 5

schedule:
  hours: 290
  batch_frames: 10240
  learning_rate: 0.003
  weight_decay: 0.1
  decay_from: 0.35
  realign_at: [0.06, 0.25]
  sequence_from: 0.5
  frame_loss_weight: 0.4
  tolerance: 4
  prior_weight: 0.5
  acoustic_scale: 0.3
  discard: 0.01
