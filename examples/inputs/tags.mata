# A list of settings inside one of three pairs of tags. The list is there three times, because
# the automaton must remember which tag to close.
@NFA-explicit
%Alphabet-auto
%Initial start
%Final end
start <get> get1
get1 key get2
get2 = get3
get3 value get4
get4 ; get1
get4 </get> end
start <put> put1
put1 key put2
put2 = put3
put3 value put4
put4 ; put1
put4 </put> end
start <del> del1
del1 key del2
del2 = del3
del3 value del4
del4 ; del1
del4 </del> end
