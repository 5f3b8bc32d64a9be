(define (problem meal-and-waste)
  (:domain household)
  (:objects
    dining table desk bin fridge pantry dumpster charger hall_dining_closet hall_dining_trash
    nothing - spot
    bread0 butter0 waste0 waste1 - item)
  (:init
    (at dining) (free) (ajar nothing)
    (shut fridge) (shut pantry) (shut dumpster) (shut hall_dining_closet) (shut hall_dining_trash)
    (behind charger hall_dining_closet) (behind dumpster hall_dining_trash)
    (behind dining nothing) (behind table nothing) (behind desk nothing) (behind bin nothing)
    (behind fridge nothing) (behind pantry nothing)
    (behind hall_dining_closet nothing) (behind hall_dining_trash nothing)
    (under table nothing) (under desk nothing) (under bin nothing)
    (under fridge fridge) (under pantry pantry) (under dumpster dumpster)
    (lies bread0 pantry) (lies butter0 fridge) (lies waste0 desk) (lies waste1 bin))
  (:goal (and
    (lies bread0 table) (lies butter0 table) (shut fridge) (shut pantry)
    (lies waste0 dumpster) (lies waste1 dumpster) (shut dumpster))))
