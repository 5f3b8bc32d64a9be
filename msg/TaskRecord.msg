# A task that has ended.

uint32 id
string name
string program
int32 priority
string outcome   # finished, failed or removed
string cause
string result    # What it returned, as the .golog language writes it.
float64 added    # Seconds on the node's clock.
float64 ended
float64 waiting  # Seconds without the robot.
float64 running  # Seconds with it.
