"""Stages that label segments, or score the labels that they have."""
