"""The W3C Speech Recognition Grammar Specification (SRGS) 1.0, in XML and in ABNF."""
