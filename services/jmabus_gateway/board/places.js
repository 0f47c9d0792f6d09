// Prefectures by code, and the filter by place.

const PREFECTURES = `北海道 青森県 岩手県 宮城県 秋田県 山形県 福島県 茨城県 栃木県 群馬県 埼玉県 千葉県
  東京都 神奈川県 新潟県 富山県 石川県 福井県 山梨県 長野県 岐阜県 静岡県 愛知県 三重県 滋賀県 京都府
  大阪府 兵庫県 奈良県 和歌山県 鳥取県 島根県 岡山県 広島県 山口県 徳島県 香川県 愛媛県 高知県 福岡県
  佐賀県 長崎県 熊本県 大分県 宮崎県 鹿児島県 沖縄県`.split(/\s+/);

/** Of a municipality or a prefecture, whose codes begin alike. */
export const prefectureOf = (code) => PREFECTURES[Number(code?.slice(0, 2)) - 1] ?? "";

/** A name with its prefecture before it, unless it has that already. */
function fullName(place) {
  const prefecture = prefectureOf(place.prefecture_code ?? place.code);
  return place.name?.startsWith(prefecture) ? place.name : prefecture + (place.name ?? "");
}

/** Several names may be given, apart by spaces or commas. With none, everything passes. */
export class PlaceFilter {
  constructor(text) {
    this.text = text.trim();
    this.names = plain(text).split(/[\s,、]+/).filter(Boolean);
    this.prefectures = new Set();
    this.hidden = 0;
  }

  mentions(text) {
    return !this.names.length || this.names.some((name) => plain(text ?? "").includes(name));
  }

  /** For a municipality, a prefecture, or an area that gives its prefecture's code. */
  holds(place) {
    const found = this.mentions(fullName(place));
    if (found) this.prefectures.add(prefectureOf(place.prefecture_code ?? place.code));
    return found;
  }

  /** A headline seldom names a town, so the prefecture of a town that was found counts too. */
  mayConcern(text) {
    return this.mentions(text) || [...this.prefectures].some((it) => it && text.includes(it));
  }
}

const plain = (text) => text.normalize("NFKC").replaceAll("ヶ", "ケ");
