# The recipe for model.table. `make model` runs it, and refits all that depends on the network.
spec: english
seed: 1

speech:
  - {corpus: librispeech.jsonl}
  - {corpus: common-voice.jsonl, weight: 1.6}
  - {corpus: speechocean.jsonl, weight: 3.0}
  - {corpus: an4.jsonl, weight: 3.0}
  # Eleven words only: weighed down, or the model would hear them in every isolated word.
  - {corpus: commands.jsonl, weight: 0.8}
noise: [noise.jsonl, ambience.jsonl]
music: ["*Hungarian_Dance*", "*Sugar_Plum_Fairy*", "*solo-trumpet*"]

# Look-ahead: 7.5 ms for the window, and 200 to 230 ms for the network.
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
  peak_lookahead: 0
  peak_rise: true

network:
  stride: 4
  width: 384
  bottleneck: 96
  blocks: 12
  frame_width: 96
  bypass: 0.8
  causal: [0, 2, 3, 4, 6, 7, 9, 10]
  memory: 0.96

start: {table: release-1/model.table, new_blocks: [2, 6, 10]}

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
  no_speech: 0.05
  long_pause: 0.1
  audible_db: 35

augmentation:
  warp: [0.88, 1.14]
  room: 0.55
  rooms: 150
  reverberation: [0.15, 1.5]
  direct_db: [-20, 12]
  talker: 0.15
  talker_db: [12, 30]
  settled_peak: 0.25
  noise: 0.65
  snr_db: [3, 36]
  babble: 0.1
  coloured: 0.14
  clatter: 0.15
  tones: 0.06
  music: 0.25
  vocals: 0.5
  made_noises: 400
  processed: 0.12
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
  hours: 260
  batch_frames: 10240
  batches_a_step: 2
  learning_rate: 0.0025
  weight_decay: 0.1
  decay_from: 0.2
  realign_at: []
  sequence_from: 0.15
  frame_loss_weight: 0.4
  tolerance: 4
  prior_weight: 0.5
  acoustic_scale: 0.3
  discard: 0.01

# A second phase, for a talker who is interrupted, and for sounds that hold no speech.
then:
  - excerpts: {no_speech: 0.1, long_pause: 0.15}
    augmentation: {interrupted_talker: 0.15, talker: 0.2, room: 0.48, clatter: 0.2, music: 0.18, coloured: 0.1}
    schedule: {hours: 210, learning_rate: 0.0014, decay_from: 0.05, sequence_from: 0}
