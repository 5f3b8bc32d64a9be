; Types, negative and quantified conditions, conditional effects and numbers, with awkward names.
(DEFINE (DOMAIN Office)
  (:REQUIREMENTS :adl :numeric-fluents :made-up)
  (:types Room Thing - object Light-Parcel Heavy-Parcel Piano - Thing)
  (:constants Post-Room - Room)
  (:predicates (at ?r - Room) (in ?x - (either Light-Parcel Heavy-Parcel) ?x - Room)
               (carried ?t - Thing) (next-to ?a ?b - Room) (next_to ?a - Room) (if) (room ?r - Room))
  (:functions (load) (weight ?t - Thing) (visits ?r - Room))
  (:action Move
    :parameters (?from ?at - Room)
    :precondition (and (at ?from) (or (next-to ?from ?at) (next-to ?at ?from) (= ?from ?at)))
    :effect (and (not (at ?from)) (at ?at) (increase (visits ?at) 1)
                 (forall (?t - Thing)
                   (when (carried ?t) (and (not (in ?t ?from)) (in ?t ?at))))))
  (:action Pick
    :parameters (?t - Thing ?r - Room)
    :precondition (and (at ?r) (in ?t ?r) (not (carried ?t)) (>= 5 (+ (load) (weight ?t))))
    :effect (and (carried ?t) (increase (load) (weight ?t))
                 (when (room ?r) (decrease (load) 0.5))))
  (:action Drop-All
    :parameters ()
    :precondition (and (exists (?t - Thing) (carried ?t)) (forall (?p - Piano) (carried ?p)))
    :effect (and (assign (load) 0) (forall (?t - Thing) (not (carried ?t)))))
  (:action main
    :parameters (?r - Room)
    :precondition (forall (?t - Heavy-Parcel) (imply (in ?t ?r) (not (carried ?t))))
    :effect (and (not (next_to ?r)) (next_to ?r) (when (if) (not (if))) (when (not (if)) (if)))))
