//! The problems in `global/`.

super::reference::references!("global":
    ex2_1_1 ex4_1_9 ex5_2_2_case2 kall_congruentcircles_c41 st_e16 st_jcbpaf2
);
