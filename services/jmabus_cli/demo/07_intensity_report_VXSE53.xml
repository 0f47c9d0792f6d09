<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>震源・震度に関する情報</Title>
  <DateTime>2026-06-01T03:00:09Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>気象庁本庁</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>震源・震度情報</Title>
  <ReportDateTime>2026-06-01T12:00:09+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T12:00:09+09:00</TargetDateTime>
  <EventID>20260601115956</EventID>
  <InfoType>発表</InfoType>
  <Serial>1</Serial>
  <InfoKind>地震情報</InfoKind>
  <InfoKindVersion>1.0_1</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】日向灘で地震があり、宮崎市で震度６弱を観測しました。</Text>
   <Information type="震源・震度に関する情報（細分区域）">
    <Item>
     <Kind>
      <Name>震度６弱</Name>
     </Kind>
     <Areas codeType="地震情報／細分区域">
      <Area><Name>宮崎県南部平野部</Name><Code>762</Code></Area>
     </Areas>
    </Item>
    <Item>
     <Kind>
      <Name>震度５強</Name>
     </Kind>
     <Areas codeType="地震情報／細分区域">
      <Area><Name>宮崎県北部平野部</Name><Code>760</Code></Area>
     </Areas>
    </Item>
   </Information>
   <Information type="震源・震度に関する情報（市町村等）">
    <Item>
     <Kind>
      <Name>震度６弱</Name>
     </Kind>
     <Areas codeType="気象・地震・火山情報／市町村等">
      <Area><Name>宮崎市</Name><Code>4520100</Code></Area>
     </Areas>
    </Item>
    <Item>
     <Kind>
      <Name>震度５強</Name>
     </Kind>
     <Areas codeType="気象・地震・火山情報／市町村等">
      <Area><Name>日南市</Name><Code>4520400</Code></Area>
      <Area><Name>高鍋町</Name><Code>4540100</Code></Area>
     </Areas>
    </Item>
    <Item>
     <Kind>
      <Name>震度５弱</Name>
     </Kind>
     <Areas codeType="気象・地震・火山情報／市町村等">
      <Area><Name>日向市</Name><Code>4520600</Code></Area>
     </Areas>
    </Item>
    <Item>
     <Kind>
      <Name>震度４</Name>
     </Kind>
     <Areas codeType="気象・地震・火山情報／市町村等">
      <Area><Name>延岡市</Name><Code>4520300</Code></Area>
     </Areas>
    </Item>
   </Information>
  </Headline>
 </Head>
 <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/" xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
  <Earthquake>
   <OriginTime>2026-06-01T11:59:50+09:00</OriginTime>
   <ArrivalTime>2026-06-01T11:59:56+09:00</ArrivalTime>
   <Hypocenter>
    <Area>
     <Name>日向灘</Name>
     <Code type="震央地名">791</Code>
     <jmx_eb:Coordinate description="北緯３２．０度　東経１３１．９度　深さ　２０ｋｍ">+32.0+131.9-20000/</jmx_eb:Coordinate>
    </Area>
   </Hypocenter>
   <jmx_eb:Magnitude type="Mj" description="Ｍ７．２">7.2</jmx_eb:Magnitude>
  </Earthquake>
  <Intensity>
   <Observation>
    <CodeDefine>
     <Type xpath="Pref/Code">地震情報／都道府県等</Type>
     <Type xpath="Pref/Area/Code">地震情報／細分区域</Type>
     <Type xpath="Pref/Area/City/Code">気象・地震・火山情報／市町村等</Type>
     <Type xpath="Pref/Area/City/IntensityStation/Code">震度観測点</Type>
    </CodeDefine>
    <MaxInt>6-</MaxInt>
    <Pref>
     <Name>宮崎県</Name>
     <Code>45</Code>
     <MaxInt>6-</MaxInt>
     <Area>
      <Name>宮崎県南部平野部</Name>
      <Code>762</Code>
      <MaxInt>6-</MaxInt>
      <City>
       <Name>宮崎市</Name>
       <Code>4520100</Code>
       <MaxInt>6-</MaxInt>
       <IntensityStation>
        <Name>宮崎市霧島</Name>
        <Code>4520101</Code>
        <Int>6-</Int>
       </IntensityStation>
      </City>
      <City>
       <Name>日南市</Name>
       <Code>4520400</Code>
       <MaxInt>5+</MaxInt>
       <IntensityStation>
        <Name>日南市油津</Name>
        <Code>4520400</Code>
        <Int>5+</Int>
       </IntensityStation>
      </City>
     </Area>
     <Area>
      <Name>宮崎県北部平野部</Name>
      <Code>760</Code>
      <MaxInt>5+</MaxInt>
      <City>
       <Name>高鍋町</Name>
       <Code>4540100</Code>
       <MaxInt>5+</MaxInt>
       <IntensityStation>
        <Name>高鍋町上江＊</Name>
        <Code>4540132</Code>
        <Int>5+</Int>
       </IntensityStation>
      </City>
      <City>
       <Name>日向市</Name>
       <Code>4520600</Code>
       <MaxInt>5-</MaxInt>
       <IntensityStation>
        <Name>日向市亀崎</Name>
        <Code>4520601</Code>
        <Int>5-</Int>
       </IntensityStation>
      </City>
      <City>
       <Name>延岡市</Name>
       <Code>4520300</Code>
       <MaxInt>4</MaxInt>
       <IntensityStation>
        <Name>延岡市天神小路</Name>
        <Code>4520303</Code>
        <Int>4</Int>
       </IntensityStation>
      </City>
     </Area>
    </Pref>
   </Observation>
  </Intensity>
  <Comments>
   <ForecastComment codeType="固定付加文">
    <Text>津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。
この地震について、緊急地震速報を発表しています。</Text>
    <Code>0211 0241</Code>
   </ForecastComment>
   <VarComment codeType="固定付加文">
    <Text>＊印は気象庁以外の震度観測点についての情報です。</Text>
    <Code>0262</Code>
   </VarComment>
  </Comments>
 </Body>
</Report>
