<?xml version="1.0" encoding="UTF-8"?>
<!-- Fiction, written for the jmabus demo. JMA never issued this telegram. -->
<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
 <Control>
  <Title>津波情報a</Title>
  <DateTime>2026-06-01T03:00:12Z</DateTime>
  <Status>通常</Status>
  <EditorialOffice>気象庁本庁</EditorialOffice>
  <PublishingOffice>気象庁</PublishingOffice>
 </Control>
 <Head xmlns="http://xml.kishou.go.jp/jmaxml1/informationBasis1/">
  <Title>津波観測に関する情報</Title>
  <ReportDateTime>2026-06-01T12:00:12+09:00</ReportDateTime>
  <TargetDateTime>2026-06-01T12:00:12+09:00</TargetDateTime>
  <EventID>20260601115956</EventID>
  <InfoType>発表</InfoType>
  <Serial>1</Serial>
  <InfoKind>津波情報</InfoKind>
  <InfoKindVersion>1.0_1</InfoKindVersion>
  <Headline>
   <Text>【架空のデモ】宮崎県の沿岸で津波を観測しています。</Text>
  </Headline>
 </Head>
 <Body xmlns="http://xml.kishou.go.jp/jmaxml1/body/seismology1/" xmlns:jmx_eb="http://xml.kishou.go.jp/jmaxml1/elementBasis1/">
  <Tsunami>
   <Observation>
    <CodeDefine>
     <Type xpath="Item/Area/Code">津波予報区</Type>
     <Type xpath="Item/Station/Code">潮位観測点</Type>
    </CodeDefine>
    <Item>
     <Area><Name>宮崎県</Name><Code>760</Code></Area>
     <Station>
      <Name>宮崎港</Name>
      <Code>76020</Code>
      <FirstHeight>
       <ArrivalTime>2026-06-01T12:00:08+09:00</ArrivalTime>
       <Initial>押し</Initial>
      </FirstHeight>
      <MaxHeight>
       <DateTime>2026-06-01T12:00:10+09:00</DateTime>
       <jmx_eb:TsunamiHeight type="これまでの最大波の高さ" unit="m" description="１．４ｍ">1.4</jmx_eb:TsunamiHeight>
      </MaxHeight>
     </Station>
     <Station>
      <Name>日南市油津</Name>
      <Code>76002</Code>
      <FirstHeight>
       <ArrivalTime>2026-06-01T12:00:09+09:00</ArrivalTime>
       <Initial>押し</Initial>
      </FirstHeight>
      <MaxHeight>
       <DateTime>2026-06-01T12:00:11+09:00</DateTime>
       <jmx_eb:TsunamiHeight type="これまでの最大波の高さ" unit="m" description="０．８ｍ">0.8</jmx_eb:TsunamiHeight>
      </MaxHeight>
     </Station>
    </Item>
   </Observation>
   <Forecast>
    <CodeDefine>
     <Type xpath="Item/Area/Code">津波予報区</Type>
     <Type xpath="Item/Category/Kind/Code">警報等情報要素／津波警報・注意報・予報</Type>
     <Type xpath="Item/Category/LastKind/Code">警報等情報要素／津波警報・注意報・予報</Type>
    </CodeDefine>
    <Item>
     <Area><Name>宮崎県</Name><Code>760</Code></Area>
     <Category>
      <Kind><Name>津波警報</Name><Code>51</Code></Kind>
      <LastKind><Name>津波警報</Name><Code>51</Code></LastKind>
     </Category>
     <FirstHeight>
      <Condition>第１波の到達を確認</Condition>
      <Revise>更新</Revise>
     </FirstHeight>
     <MaxHeight>
      <jmx_eb:TsunamiHeight type="津波の高さ" unit="m" description="３ｍ">3</jmx_eb:TsunamiHeight>
     </MaxHeight>
    </Item>
    <Item>
     <Area><Name>高知県</Name><Code>610</Code></Area>
     <Category>
      <Kind><Name>津波注意報</Name><Code>62</Code></Kind>
      <LastKind><Name>津波注意報</Name><Code>62</Code></LastKind>
     </Category>
     <FirstHeight>
      <ArrivalTime>2026-06-01T12:00:20+09:00</ArrivalTime>
     </FirstHeight>
     <MaxHeight>
      <jmx_eb:TsunamiHeight type="津波の高さ" unit="m" description="１ｍ">1</jmx_eb:TsunamiHeight>
     </MaxHeight>
    </Item>
   </Forecast>
  </Tsunami>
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
  <Comments>
   <WarningComment codeType="固定付加文">
    <Text>場所によっては、観測した津波の高さよりさらに大きな津波が到達しているおそれがあります。</Text>
    <Code>0111</Code>
   </WarningComment>
  </Comments>
 </Body>
</Report>
