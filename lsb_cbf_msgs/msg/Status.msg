# What the controller is doing, and why.

# Values of `state`. The last four are outcomes, and last until the next goal.
string STATE_IDLE="idle"
string STATE_PLANNING="planning"
string STATE_DRIVING="driving"
string STATE_BRAKING="braking"
string STATE_WAITING="waiting"
string STATE_STEERING="steering"
string STATE_REACHED="reached"
string STATE_REFUSED="refused"
string STATE_STUCK="stuck"
string STATE_CANCELED="canceled"

# Values of `cause`: why a goal ended short of being reached.
string CAUSE_NONE="none"
string CAUSE_INVALID_GOAL="invalid_goal"
string CAUSE_START_IN_CONTACT="start_in_contact"
string CAUSE_GOAL_IN_OBSTACLE="goal_in_obstacle"
string CAUSE_GOAL_IN_UNKNOWN="goal_in_unknown"
string CAUSE_GOAL_OUTSIDE="goal_outside"
string CAUSE_NO_PASSAGE="no_passage"
string CAUSE_SEARCH_BUDGET="search_budget"
string CAUSE_BLOCKED="blocked"
string CAUSE_NO_PROGRESS="no_progress"
string CAUSE_NO_TRANSFORM="no_transform"
string CAUSE_PREEMPTED="preempted"
string CAUSE_SHUTDOWN="shutdown"
string CAUSE_START_OUTSIDE="start_outside"

std_msgs/Header header       # when the tick was due, and the frame that the controller works in
uint32 goal_count            # goals received so far; state, cause and reason are about the latest
string state
string cause
string reason                # one line for a person; empty while all is well
string fault                 # why the robot may not move, such as stale odometry; empty when it is ready

geometry_msgs/Pose pose      # the position is NaN while it is not known
geometry_msgs/Twist command
float64 clearance            # metres from the body to the nearest known obstacle
float64 remaining            # metres of route left
uint32 waypoints_left        # the last goal included
bool guarded                 # whether the guard replaced the optimiser's command, or the one on cmd_vel_in

string source                # "learned" when any ball's radius came from the server, else "exact"
string source_reason         # why exact clearance gave some or all of the radii
uint32 balls                 # Local Safety Balls in this tick
uint32 learned_balls         # those whose radius came from the server
