// What people say while they think. Each may come wherever a pause may, and is not in the text.

use "phones.spec"

hesitation um  = AH M | ER M | EH M             cost 8
hesitation uh  = AH | ER                        cost 8
hesitation hmm = M | HH M | HH AH M | HH EH M   cost 8
