/*
 * Copyright (C) 2026 T104 middleware project
 * SPDX-License-Identifier: LGPL-2.1-or-later
 */

/*
 * A receipt has only the hash of its id. For a load whose own entry is in no journal, we therefore
 * try the ids that the cards and their payments could have given it.
 */
#include "money/audit/steps.h"

#include <string.h>

struct unnamed_load {
	uint8_t sought[T104_SALE_LEN];
	uint8_t sale[T104_SALE_LEN];
};

static void
collect_unnamed(struct audit *audit, struct set *unnamed)
{
	for (size_t i = 0; i < audit->evidence.receipts.count; i++) {
		const struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct known_id *id;
		struct t104_receipt receipt;
		struct unnamed_load load;

		if (known->named || (receipt = known_decode(known)).kind != T104_LOAD)
			continue;
		id = set_find(&audit->evidence.ids, receipt.sale);
		memcpy(load.sought, id != NULL ? id->first_sale : receipt.sale, T104_SALE_LEN);
		memcpy(load.sale, receipt.sale, T104_SALE_LEN);
		if (id == NULL || id->purpose.kind == PURPOSE_CASH)
			(void)audit_add(audit, unnamed, &load);
	}
	set_sort(unnamed);
}

static void
try_ids(struct audit *audit, const struct set *unnamed, struct purpose purpose, bool all)
{
	do {
		uint8_t sale[T104_SALE_LEN] = { 0 };
		struct span span;

		audit->out_of_memory |= !purpose_sale(&purpose, sale);
		span = set_span(unnamed, sale, sizeof(sale));
		for (size_t i = span.first; i < span.end; i++) {
			const struct unnamed_load *const load = set_at(unnamed, i);
			struct known_id *const id =
			    audit_add(audit, &audit->evidence.ids, load->sale);

			if (id != NULL) {
				id->purpose = purpose;
				id->spent = true;
			}
		}
	} while (all && purpose_next_id(&purpose));
}

void
audit_name_loads(struct audit *audit)
{
	struct set unnamed = { sizeof(struct unnamed_load), sizeof(struct unnamed_load) };
	const struct known_receipt *previous = NULL;

	collect_unnamed(audit, &unnamed);
	for (size_t i = 0; unnamed.count > 0 && i < audit->evidence.receipts.count; i++) {
		const struct known_receipt *const known = evidence_receipt(&audit->evidence, i);
		const struct t104_receipt receipt = known_decode(known);
		char serial[T104_SERIAL_LEN + 1];

		position_serial(&known->key.at, serial);
		if (previous == NULL || !position_same_account(&previous->key.at, &known->key.at))
			try_ids(audit, &unnamed,
			    purpose_for(PURPOSE_REPLACES, serial, receipt.life, 0), true);
		/* We print more than one id only for a refund that is due. */
		if (t104_kind_spends(receipt.kind))
			try_ids(audit, &unnamed,
			    purpose_for(PURPOSE_REPAYS, serial, receipt.life, receipt.counter),
			    !known->booked || known->revoked);
		previous = known;
	}
	set_free(&unnamed);
}
