"""Lists of English words that a treebank is too small to teach. A model that is trained on English stores them.

A word with a capital matches only where the text has one. Abbreviations that often end a sentence, such as `etc.`, and
those that are also ordinary words, such as `No.`, are left to the model.
"""

COMMONEST = frozenset(["the", "and", "of", "to", "is", "you"])

_TITLES = """
    Adm Amb Asst Atty Brig Capt Cdr Cmdr Col Cpl Det Drs Fr Gen Gov Hon Insp Lt Maj Messrs Mme Mlle Msgr Mt Pfc Pres
    Prof Pvt Rep Reps Rev Sen Sens Sgt Supt cf e.g i.e viz vs
"""
_ABBREVIATIONS = """
    Apr Assn Aug Ave Blvd Bros Cir Co Corp Ct Dec Dept Eq Eqs Feb Fig Figs Ft Inc Jr Ltd Nov Oct Ref Refs Sept Ste Supp
    Univ al approx ca ch eds esp est excl feat ft incl pp resp v vol vols
"""
_SPEECH_VERBS = """
    added asked asks barked begged bellowed called cried cries demanded echoed exclaimed exclaims gasped groaned growled
    hissed inquired insisted interrupted laughed murmured muttered ordered pleaded protested repeated replied replies
    roared said says screamed shouted shouts shrieked sighed snapped snarled sobbed urged wailed wanted warned whispered
    wondered yelled yells
"""
LISTS = {"titles": _TITLES.split(), "abbreviations": _ABBREVIATIONS.split(), "speech_verbs": _SPEECH_VERBS.split()}
