# How far off the estimate may be if one cause is the liar: separation + k * sigma.
# Both are those of the subfilter that leaves the cause out, and k follows from the risk and the cause's probability.

string cause        # Empty for "no fault".
bool available      # There is a position without this cause.
float64 level       # [m] Infinite unless available.
float64 separation  # [m] From the estimate to the subfilter's position. Zero unless available.
float64 sigma       # [m] The subfilter's standard deviation. Zero unless available.
