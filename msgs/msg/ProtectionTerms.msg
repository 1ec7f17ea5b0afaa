# The terms of the protection level in one plane. The level is the largest.

ProtectionTerm[] terms  # That of "no fault", and then one for each cause that has been heard in this plane.
string limited_by       # The cause of the largest term, or of one that is not available. Empty for "no fault".
string remedy           # What would give a level, in a sentence. Empty while there is one.
