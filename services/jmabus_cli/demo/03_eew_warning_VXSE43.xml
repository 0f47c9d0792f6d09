<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>緊急地震速報（警報）</Title>
  <DateTime>2026-06-01T03:00:01Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>気象庁本庁</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>緊急地震速報（警報）</Title>
  <ReportDateTime>2026-06-01T12:00:01+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T12:00:01+09:00</TargetDateTime>
  <EventID>20260601115956</EventID>
  <InfoType>発表</InfoType>
  <Serial>1</Serial>
  <InfoKind>緊急地震速報</InfoKind>
  <InfoKindVersion>1.2_0</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】日向灘で地震　九州で強い揺れ</Text>
   <Information type="緊急地震速報（地方予報区）">
    <Item>
     <Kind><Name>緊急地震速報（警報）</Name><Code>31</Code></Kind>
     <LastKind><Name>なし</Name><Code>00</Code></LastKind>
     <Areas codeType="緊急地震速報／地方予報区">
      <Area><Name>九州</Name><Code>9951</Code></Area>
     </Areas>
    </Item>
   </Information>
   <Information type="緊急地震速報（府県予報区）">
    <Item>
     <Kind><Name>緊急地震速報（警報）</Name><Code>31</Code></Kind>
     <LastKind><Name>なし</Name><Code>00</Code></LastKind>
     <Areas codeType="緊急地震速報／府県予報区">
      <Area><Name>宮崎</Name><Code>9450</Code></Area>
     </Areas>
    </Item>
   </Information>
   <Information type="緊急地震速報（細分区域）">
    <Item>
     <Kind><Name>緊急地震速報（警報）</Name><Code>31</Code></Kind>
     <LastKind><Name>なし</Name><Code>00</Code></LastKind>
     <Areas codeType="地震情報／細分区域">
      <Area><Name>宮崎県南部平野部</Name><Code>762</Code></Area>
      <Area><Name>宮崎県北部平野部</Name><Code>760</Code></Area>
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
     <ReduceName>日向灘</ReduceName>
     <ReduceCode type="短縮用震央地名">9826</ReduceCode>
     <LandOrSea>海域</LandOrSea>
    </Area>
    <Accuracy>
     <Epicenter rank="4" rank2="4">NaN</Epicenter>
     <Depth rank="4">NaN</Depth>
     <MagnitudeCalculation rank="4">NaN</MagnitudeCalculation>
     <NumberOfMagnitudeCalculation>3</NumberOfMagnitudeCalculation>
    </Accuracy>
   </Hypocenter>
   <jmx_eb:Magnitude type="Mj" description="Ｍ６．９">6.9</jmx_eb:Magnitude>
  </Earthquake>
  <Intensity>
   <Forecast>
    <CodeDefine>
     <Type xpath="Pref/Code">緊急地震速報／府県予報区</Type>
     <Type xpath="Pref/Area/Code">地震情報／細分区域</Type>
     <Type xpath="Pref/Area/Category/Kind/Code">緊急地震速報</Type>
    </CodeDefine>
    <ForecastInt>
     <From>5+</From>
     <To>6-</To>
    </ForecastInt>
    <ForecastLgInt>
     <From>2</From>
     <To>2</To>
    </ForecastLgInt>
    <Appendix>
     <MaxIntChange>0</MaxIntChange>
     <MaxLgIntChange>0</MaxLgIntChange>
     <MaxIntChangeReason>0</MaxIntChangeReason>
    </Appendix>
    <Pref>
     <Name>宮崎</Name>
     <Code>9450</Code>
     <Area>
      <Name>宮崎県南部平野部</Name>
      <Code>762</Code>
      <Category>
       <Kind><Name>緊急地震速報（警報）</Name><Code>10</Code></Kind>
      </Category>
      <ForecastInt>
       <From>5+</From>
       <To>6-</To>
      </ForecastInt>
      <ForecastLgInt>
       <From>2</From>
       <To>2</To>
      </ForecastLgInt>
      <ArrivalTime>2026-06-01T12:00:02+09:00</ArrivalTime>
     </Area>
    </Pref>
    <Pref>
     <Name>宮崎</Name>
     <Code>9450</Code>
     <Area>
      <Name>宮崎県北部平野部</Name>
      <Code>760</Code>
      <Category>
       <Kind><Name>緊急地震速報（警報）</Name><Code>10</Code></Kind>
      </Category>
      <ForecastInt>
       <From>5-</From>
       <To>5+</To>
      </ForecastInt>
      <ForecastLgInt>
       <From>2</From>
       <To>2</To>
      </ForecastLgInt>
      <ArrivalTime>2026-06-01T12:00:04+09:00</ArrivalTime>
     </Area>
    </Pref>
   </Forecast>
  </Intensity>
  <Comments>
   <WarningComment codeType="固定付加文">
    <Text>強い揺れに警戒してください。</Text>
    <Code>0201</Code>
   </WarningComment>
  </Comments>
 </Body>
</Report>
