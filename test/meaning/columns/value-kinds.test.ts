import { expect, test } from 'vitest';
import { numberKindOf, textKindOf } from '../../../src/meaning/columns/value-kinds.js';
import { columnOf, expectEach } from '../../support/sketches.js';

/** Each line has a kind, its latitude, and names of that kind: `column` or `table.column`. */
const casesIn = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .map(([kind, latitude, ...names]) => [kind, latitude, names.join(' ')]);

const named = (name) => columnOf(name.replace('.', ': '));

test.each(
  casesIn(`
    vehicleMake free vehicles.make cars.manufacturer trucks.brand vans.make motorcycles.make
    vehicleModel free rental_cars.model
    vin free vin
    licensePlate free license_plate licence_plate numberplate plate plate_number registration_number
    bookAuthor free books.author books.author_name
    bookGenre free books.genre
    musicGenre free songs.genre tracks.genre albums.genre playlists.genre artists.genre
    artist free artist artist_name
    album free album album_name album_title
    cuisine free cuisine
    airline free airline airline_name
    airportCode code airports.iata airports.iata_code flights.origin flights.destination_airport flights.departure_code
    airportCode code flights.arrival_airport_code
    flightNumber free flight_number flight_no
    repositoryPath code repos.full_name repositories.full_name
    repositoryOwner code repos.owner repos.owner_name repos.owner_login repos.organization repos.organisation
    defaultBranch code default_branch base_branch main_branch
    stripeId reference stripe_customer_id
    planId vocabulary plan_id tier_id role_id model_id provider_id
    id code id uuid guid uid public_id short_id
    otherId reference github_id device_uuid item_guid firebase_uid external_plan_id
    email free email e_mail email_address user_email primary_email normalized_email normalised_email
    otherEmail free billing_email contact_email_address inbox_address sender_address reply_to_address
    checksum code hash file_checksum digest sha sha256 fingerprint etag
    picture code avatar image_url photo_uri picture_src logo thumbnail cover banner favicon icon_url
    url code url callback_uri iri link href website homepage endpoint webhook origin referer referrer
    hostname code domain smtp_host hostname
    ipAddress free ip last_ip ip_address ip_addr
    userAgent free user_agent
    firstName free first_name firstname given_name forename billing_first_name
    lastName free last_name family_name surname billing_last_name
    middleName free middle_name
    username free username user_name handle github_login nickname nick_name screen_name
    personName free full_name fullname author author_name customer_name contact_name owner_name recipient_name
    personName free sender_name cardholder_name member_name actor_name from_name
    company free company company_name organization organisation org employer brand vendor publisher
    fileName code filename file_name original_name
    mediaType code mime mimetype content_type media_type
    fileExtension code ext extension file_extension
    path code path file_path s3_key storage_key object_key file_key
    slug free slug team_slug permalink
    phone free phone work_phone mobile telephone tel fax phone_number
    countryCode code country_code country_iso iso2 iso3
    country code country billing_country country_name nationality
    city free city home_town city_name
    province free province county address_state billing_state shipping_state
    postalCode free zip zipcode zip_code postcode postal_code
    secondAddressLine free address2 address_line_2
    street free street billing_address address1 line1
    location free location
    currency code currency currency_code
    locale code locale default_locale
    language code language lang language_code
    timeZone code timezone time_zone tz
    openingTime code opens open_time opening_time
    closingTime code closes close_time closing_time
    colour code color colour color_code color_hex
    emoji free emoji
    icon vocabulary icon menu_icon
    jobTitle free job_title occupation profession
    title free title seo_title subject headline heading
    bio free bio about
    html free html body_html html_content html_body
    idList reference tag_ids
    font code font font_family
    json vocabulary json raw_json payload metadata settings config options data
    error free error last_error error_message error_detail error_details failure_reason failure_message
    errorCode vocabulary error_code
    reason free reason ban_reason
    comment free comment reply
    question free question system_prompt user_query
    answer free answer response
    body free body content plain_text markdown instructions readme transcript
    description free description summary excerpt subtitle tagline feedback review
    note free note notes message caption alt details preview
    amount code price amount cost total balance
    version code version app_version
    branch code branch branch_name
    sku free sku
    isbn free isbn isbn13
    iban free iban
    cron code cron schedule cron_expression
    reference code code promo_code reference ref
    serialNumber code number invoice_no
    key vocabulary key identifier
    gender vocabulary gender sex
    status vocabulary status payment_status state
    role vocabulary role
    plan vocabulary plan tier plan_name
    provider vocabulary provider
    visibility vocabulary visibility access
    permission vocabulary scope scopes permission permissions
    action vocabulary action
    logLevel vocabulary logs.level audit_logs.log_level
    urgency vocabulary priority severity level catalogs.level
    event vocabulary event events event_type
    eventName vocabulary webhooks.event_name logs.event_name audits.event_name analytics.event_name
    operator vocabulary operator
    field vocabulary field
    prefix code prefix
    type vocabulary type kind mode source format variant
    category vocabulary category
    department code department
    trigger vocabulary trigger
    frequency vocabulary interval frequency cadence
    query code query search_term
    tag free tag keyword topic
    actor reference created_by
    name free name label project_name
  `),
)('a text is of the kind %s (%s) if it is one of %s', (kind, latitude, names) => {
  expectEach(names, (name) => textKindOf(named(name)), { kind, latitude });
});

test.each(
  casesIn(`
    position free position index order sort_order display_order
    serial free id sequence seq number
    externalId reference github_id
    latitude free lat pickup_latitude
    longitude free lng lon longitude
    rating free rating stars max_rating
    percentage code percent percentage progress percent_off
    fraction code ratio tax_rate probability confidence score opacity temperature
    retryLimit code max_attempts max_retries
    failureCount code attempt attempts retries retry_count failure_count failures failed_logins error_count errors
    duration code elapsed_ms duration latency timeout
    quota code storage_quota disk_limit
    limit code max_users seat_limit api_quota
    quantity free quantity qty seats
    popularity free view_count downloads_count views likes votes stock
    count code count turn_count tokens num_pages total_orders
    money free price amount cost total subtotal balance fee tax salary budget revenue cents credits usd price_net
    money free max_price max_amount total_cents total_credits total_sales total_fees total_costs
    mileage free odometer mileage
    age free age max_age
    year free year
    month free month
    weekday code weekday day_of_week
    fontSize code font_size
    lineHeight code line_height
    day code day
    hour code hour
    pixels code image_width thumbnail_height
    extent vocabulary width height
    byteSize code size bytes
    port code port
    httpStatus code status_code http_status response_status response_code
    versionNumber code version depth rank
    numberedWord vocabulary priority level status state type kind role mode visibility permission permissions flags
  `),
)('a number is of the kind %s (%s) if it is one of %s', (kind, latitude, names) => {
  expectEach(names, (name) => numberKindOf(named(name)), { kind, latitude });
});

test('a word means nothing outside its tables, or inside another word', () => {
  const texts = `make model genre iata destination owner calendars.make notebooks.genre ship ghost hotel velocity slang
    lexicon context salt casino monkey estate transaction prevent prototype hashtag paid cabin battlefield`;
  expectEach(texts, (name) => textKindOf(named(name)), undefined);
  const numbers = 'flat gallon migrate items discount page today support coffee border';
  expectEach(numbers, (name) => numberKindOf(named(name)), undefined);
});

test('the letters of a word inside another do not decide the kind', () => {
  expectEach('profile_name factor_name placeholder_name', (name) => textKindOf(named(name)).kind, 'name');
  expectEach('concurrency discover headline_2', (name) => textKindOf(named(name)), undefined);
  expect(textKindOf(named('discover_url')).kind).toBe('url');
  expectEach('blogs.event_name catalogs.event_name', (name) => textKindOf(named(name)).kind, 'identifier');
  expectEach('max_pages max_messages max_storage', (name) => numberKindOf(named(name)).kind, 'limit');
  expectEach('weekly_days weekend_days', (name) => numberKindOf(named(name)), undefined);
  expect(numberKindOf(named('profiles.height')).kind).toBe('extent');
});

test.each([
  ['emails:text[]', 'email'],
  ['emails', undefined],
  ['col_7/firstName', 'firstName'],
  ['first_name/col7', 'firstName'],
])('an array is named for its elements, and either name of a column counts: %s is %s', (column, kind) => {
  expect(textKindOf(columnOf(column))?.kind).toBe(kind);
});
