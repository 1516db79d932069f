"""The stage contract, and the runner that takes one utterance through the stages."""
