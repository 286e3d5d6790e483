gap> START_TEST("groups.tst");
gap> CHadamardStructure(DirectProduct(AlternatingGroup(6), SymmetricGroup(3), Group((1,2))));
"2xS3xA6"
gap> CHadamardStructure(DirectProduct(DihedralGroup(IsPermGroup, 16), Image(IsomorphismPermGroup(GL(2,3)))));
"GL(2,3)xD16"
gap> CHadamardStructure(Group(()));
"1"
gap> CHadamardStructure(SymmetricGroup(4), "composition factors");
"composition factors [2^3, 3]"
gap> CHadamardShape(WreathProduct(AlternatingGroup(5), Group((1,2))));
"A5^2.2"
gap> CHadamardShape(Group((1,2,3), (4,5,6), (2,3)(5,6)), 3);
"3^2:2"
gap> List([SymmetricGroup(6), SylowSubgroup(SymmetricGroup(16), 2)], CHadamardIsNiceWithinReach);
[ true, false ]
gap> CHadamardSmallGroupId(SymmetricGroup(4));
[ 24, 12 ]
gap> CHadamardSmallGroupId(SymmetricGroup(8));
fail
gap> S4 := SymmetricGroup(4);; V := Group((1,2)(3,4), (1,3)(2,4));;
gap> CHadamardSemidirectCheck(S4, V, SymmetricGroup(3)).holds;
true
gap> CHadamardSemidirectCheck(S4, SymmetricGroup(3), V).reason;
"the subgroup is not normal"
gap> CHadamardSemidirectCheck(S4, AlternatingGroup(4), Group((1,2)(3,4))).reason;
"the complement meets the normal subgroup"
gap> CHadamardFourierCheck(Group((1,2,3), (4,5,6), (2,3)(5,6)), 3).holds;
true
gap> CHadamardSwappingInvolution(Group((1,2)(3,4)), 2, (1,3,2,4), 2);
fail
gap> CHadamardSwappingInvolution(Group((1,2), (3,4)), 4, (1,3,2,4), 2) in [[3,4,1,2], [4,3,2,1]];
true
gap> CHadamardRegularCycle(Group((1,2,3,4), (5,6,7,8)), 16, 4) = fail;
false
gap> CHadamardRegularCycle(Group((1,2)(3,4)(5,6)(7,8), (1,3)(2,4)(5,7)(6,8)), 4, 4);
fail
gap> Size(Group(List(CHadamardRegularSubgroup(Group((1,2,3)(4,5,6), (1,2)(4,5)), 6, 3), PermList)));
3
gap> STOP_TEST("groups.tst");
