"""The names of what a simulated robot can do."""

DRIVE_TO = "drive_to"

DETECT_CUP = "detect_cup"
GRASP = "grasp"
PUT_DOWN = "put_down"
PUT_IN_DISHWASHER = "put_in_dishwasher"
OPEN_DOOR = "open_door"
HAND_SKILLS = (GRASP, PUT_DOWN, PUT_IN_DISHWASHER, OPEN_DOOR)
HOUSEHOLD_SKILLS = (DETECT_CUP, *HAND_SKILLS)

PICK_UP = "pick_up"
DROP_OFF = "drop_off"
MAIL_SKILLS = (PICK_UP, DROP_OFF)

# A robot has these only if its flat's file lists them.
CHARGE = "charge"
CALIBRATE_ARM = "calibrate_arm"
SAY = "say"
