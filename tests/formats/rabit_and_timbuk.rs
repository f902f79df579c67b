//! What `.ba` and Timbuk files leave unsaid.

use crate::summary;

#[test]
fn ba_defaults_to_the_first_source_and_to_all_states() {
    let ba = |content| summary("a.ba", content);
    assert_eq!(ba("1,[a]->[b]\n[b]"), "%Initial q0; %Final q1; q0 1 q1");
    assert_eq!(ba("[b]\n1,[a]->[b]"), "%Initial q1; %Final q0 q1; q0 1 q1");
    assert_eq!(ba("[a]\n[b]\n1,[a]->[b]\n[a]"), "%Initial q0 q1; %Final q0; q0 1 q1");
    assert_eq!(ba("[a]\n[b]"), "%Initial q0; %Final q1");
    assert_eq!(ba("[a]"), "%Initial q0; %Final q0");
    assert_eq!(ba("[0,1]\n1,[0,1]->[1,1]\n[1,1]"), "%Initial q0; %Final q1; q0 1 q1");
}

#[test]
fn a_hash_is_a_symbol_where_it_can_be_one() {
    let expected = "%Alphabet \"#\"; %Initial q0; %Final q1; q0 \"#\" q1";
    assert_eq!(summary("a.ba", "# a,b->c\n#,0->1\n1"), expected);
    let timbuk = "Ops #:1 x:0\nAutomaton A\nStates 0 1\nFinal States 1\nTransitions\nx->0\n#(0)->1";
    assert_eq!(summary("a.tmb", timbuk), expected);
}

#[test]
fn timbuk_has_several_initial_states_comments_and_epsilon_rules() {
    let content = "/* a */ Ops 1:1 x:0 unused:2 Automaton A States q0 q1 q2 (* b\n *) \
                   Final States q2 Transitions x -> q0  y() -> q1  1(q0) -> q1  q1 -> q2 % c";
    assert_eq!(summary("a.tmb", content), "%Initial q0 q1; %Final q1; q0 1 q1");
}
