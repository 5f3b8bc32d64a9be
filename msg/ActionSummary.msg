# How one action has fared. A figure that is not known is NaN.

string action
uint32 count
uint32 succeeded
uint32 failed
uint32 cancelled
float64 failure_rate  # From 0 to 1, of those that were not cancelled.
float64 shortest      # Seconds, of those that succeeded.
float64 mean
float64 longest
string takes          # As the domain writes it.
