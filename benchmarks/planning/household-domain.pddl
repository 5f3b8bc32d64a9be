; examples/household.golog in STRIPS. An action's first argument is the one that it has there.
; The lid `nothing` is always open, and stands in where there is none.
(define (domain household)
  (:requirements :strips :typing)
  (:types spot item)
  (:predicates
    (at ?s - spot) (shut ?l - spot) (ajar ?l - spot) (free) (holds ?i - item)
    (lies ?i - item ?s - spot) (behind ?s ?l - spot) (under ?s ?l - spot))
  (:action navigate
    :parameters (?to ?from ?lid - spot)
    :precondition (and (at ?from) (behind ?to ?lid) (ajar ?lid))
    :effect (and (not (at ?from)) (at ?to)))
  (:action take
    :parameters (?i - item ?s ?lid - spot)
    :precondition (and (free) (at ?s) (under ?s ?lid) (ajar ?lid) (lies ?i ?s))
    :effect (and (not (free)) (not (lies ?i ?s)) (holds ?i)))
  (:action place
    :parameters (?i - item ?s ?lid - spot)
    :precondition (and (holds ?i) (at ?s) (under ?s ?lid) (ajar ?lid))
    :effect (and (not (holds ?i)) (free) (lies ?i ?s)))
  (:action open
    :parameters (?l - spot)
    :precondition (and (at ?l) (shut ?l) (free))
    :effect (and (not (shut ?l)) (ajar ?l)))
  (:action close
    :parameters (?l - spot)
    :precondition (and (at ?l) (ajar ?l) (free))
    :effect (and (not (ajar ?l)) (shut ?l))))
